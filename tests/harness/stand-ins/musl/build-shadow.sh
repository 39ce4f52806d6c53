#!/bin/sh
# Builds the release in $1 without PAM, as upstream's CI does on Alpine, and installs it under $2.
set -eu
cd "$1"
stage=$2

# Alpine has no /etc/default/useradd. Its package changes the built-in values instead.
sed -i -e 's|def_group = 1000;|def_group = 100;|' \
  -e 's|def_shell = "/bin/bash";|def_shell = "/bin/ash";|' \
  -e 's|def_create_mail_spool = "yes";|def_create_mail_spool = "no";|' src/useradd.c

# configure looks for a libcrypt. musl's own is empty, and Debian leaves it out.
ar rc /tmp/libcrypt.a

CONFIG_SHELL=/bin/sh ./configure --quiet CC=musl-gcc CFLAGS='-O0 -w' LDFLAGS='-s -L/tmp' \
  --prefix=/usr --sysconfdir=/etc \
  --disable-dependency-tracking --disable-shared --disable-account-tools-setuid --disable-logind \
  --disable-nls --enable-lastlog --without-libpam --with-yescrypt --without-acl --without-attr \
  --without-audit --without-group-name-max-length --without-libbsd --without-nscd --without-selinux --without-tcb
for folder in lib libsubid src; do make -s -C "$folder" -j"$(nproc)"; done
make -s -C src install DESTDIR="$stage"

programs=$(find "$stage" ! -type d -printf '%f\n' | sort)
mkdir -p "$stage/etc/shadow-test"
echo "$programs" > "$stage/etc/shadow-test/shadow-programs"
sed -n 's/^#define PACKAGE_VERSION "\(.*\)"/\1/p' config.h > "$stage/etc/shadow-test/shadow-version"
