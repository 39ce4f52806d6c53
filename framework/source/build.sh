#!/bin/sh
# Brings the build in /build/tree up to date. Stdin is a tar archive of the files that changed,
# with the paths of those that are gone in .deleted.
# $1 is "gcov" or "plain", and the other arguments are the user's flags for configure.
# The status is 64 when configure does not know one of those.
set -eu
kind=$1
shift
tools=/build/tools
mkdir -p /build/tree
cd /build/tree

# What is here was built from what is here. One common time, before now, lets make see only the
# changes, whatever the clocks of the user's machine and of the last build said.
find . -type f -exec touch -d "@$(($(date +%s) - 2))" {} +
tar -xmf -
xargs -0 rm -f -- < .deleted

if [ ! -e ../configured ]; then
  # A configure that came with the tree may be older than its configure.ac, so it is never used.
  autoreconf --force --install --warnings=none
  # The recipe's flags serve every release, so some are unknown to this one. The user's must not be.
  /bin/sh ./configure --enable-option-checking=fatal "$@" --version > /dev/null || exit 64
  # shellcheck disable=SC2046 # The recipe's flags are single words.
  CONFIG_SHELL=/bin/sh /bin/sh ./configure CFLAGS=-O0 \
    --prefix=/usr --bindir=/usr/bin --sbindir=/usr/sbin --sysconfdir=/etc --localstatedir=/var \
    --disable-option-checking --disable-man --disable-nls --disable-logind --enable-lastlog \
    --disable-account-tools-setuid --without-tcb $(cat /usr/share/shadow-test/configure-flags) \
    "$@" --disable-shared --disable-maintainer-mode
  rm -rf autom4te.cache
  touch ../configured
fi

make_variable() {
  make -s --eval="print-variable: ; @echo \$($1)" print-variable
}

# No test can run a program that is never installed, so those are not built.
set -- -j"$(nproc)" --output-sync --no-print-directory "LIBTOOL=sh $tools/static-libtool.sh" noinst_PROGRAMS=
if [ "$kind" = gcov ]; then
  cc=$(make_variable CC)
  [ -e ../counters.o ] || $cc -c -o ../counters.o $tools/counters.c
  set -- "$@" "CC=$cc --coverage -fprofile-update=atomic -fdata-sections" \
    "CCLD=$cc --coverage /build/counters.o -Wl,-T,$tools/counters.ld,--wrap=__gcov_exit,--wrap=__gcov_dump,--wrap=__gcov_reset"
fi
for folder in $(make_variable SUBDIRS); do
  case $folder in
    contrib | doc | etc | man | po | tests | tests/*) ;;
    *) make -C "$folder" "$@" ;;
  esac
done
make -s -C src "$@" install DESTDIR=/tmp/installed > /dev/null
