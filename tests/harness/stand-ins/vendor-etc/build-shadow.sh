#!/bin/sh
# Builds the release in $1 with the options of openSUSE's package, which wait in /tmp, and installs it under $2.
set -eu
cd "$1"
stage=$2

# openSUSE has no /etc/default/useradd. Its package changes the built-in value instead.
sed -i 's|def_group = 1000;|def_group = 100;|' src/useradd.c

CONFIG_SHELL=/bin/sh xargs -a /tmp/configure-flags ./configure --quiet CFLAGS='-O0 -w' LDFLAGS=-s --prefix=/usr \
  --sysconfdir=/etc --bindir=/usr/bin --sbindir=/usr/sbin --disable-dependency-tracking --disable-shared \
  --disable-nls --disable-account-tools-setuid --disable-logind
for folder in lib libsubid src; do make -s -C "$folder" -j"$(nproc)"; done
make -s -C src install DESTDIR="$stage"

# openSUSE takes these from util-linux, or has none.
cd "$stage"
for program in chgpasswd faillog groupmems groups grpconv grpunconv login logoutd nologin su; do
  rm -f usr/*bin/"$program"
done
mkdir -p etc/shadow-test
find usr ! -type d -printf '%f\n' | sort > etc/shadow-test/shadow-programs
sed -n 's/^#define PACKAGE_VERSION "\(.*\)"/\1/p' "$1/config.h" > etc/shadow-test/shadow-version
