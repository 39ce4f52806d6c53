#!/bin/sh
# Builds the server of the OpenSSH in $1, without PAM, and installs it under $2.
set -eu
cd "$1"
stage=$2

# Without OpenSSL it knows only Ed25519 keys, which are what the harness uses.
./configure --quiet CC=musl-gcc CFLAGS=-O1 LDFLAGS=-s --prefix=/usr --sysconfdir=/etc/ssh \
  --libexecdir=/usr/lib/ssh --with-privsep-path=/var/empty --without-hardening --without-openssl \
  --without-zlib --disable-lastlog --disable-utmp --disable-wtmp
make -s -j"$(nproc)" sshd sshd-auth sshd-session
install -D -t "$stage/usr/sbin" sshd
install -D -t "$stage/usr/lib/ssh" sshd-auth sshd-session
