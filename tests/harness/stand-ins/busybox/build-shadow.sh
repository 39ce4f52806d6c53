#!/bin/sh
# Builds the release in $1 with the options and useradd defaults of Alpine's package, and installs it under $2.
set -eu
cd "$1"
stage=$2

sed -i -e 's|def_group = 1000;|def_group = 100;|' \
  -e 's|def_shell = "/bin/bash";|def_shell = "/bin/ash";|' \
  -e 's|def_create_mail_spool = "yes";|def_create_mail_spool = "no";|' src/useradd.c

CONFIG_SHELL=/bin/sh ./configure --quiet CFLAGS=-O0 LDFLAGS=-s --prefix=/usr --sysconfdir=/etc \
  --bindir=/usr/bin --sbindir=/usr/sbin --disable-dependency-tracking --disable-shared \
  --disable-account-tools-setuid --disable-logind --disable-nls --enable-lastlog \
  --with-libpam --with-yescrypt --without-acl --without-attr --without-audit \
  --without-group-name-max-length --without-nscd --without-selinux --without-tcb
for folder in lib libmisc libsubid src; do
  [ ! -d "$folder" ] || make -s -C "$folder" -j"$(nproc)"
done
make -s -C src install DESTDIR="$stage"

mkdir -p "$stage/etc/shadow-test"
sed -n 's/^#define PACKAGE_VERSION "\(.*\)"/\1/p' config.h > "$stage/etc/shadow-test/shadow-version"
find "$stage/usr" ! -type d -printf '%f\n' | sort > "$stage/etc/shadow-test/shadow-programs"
