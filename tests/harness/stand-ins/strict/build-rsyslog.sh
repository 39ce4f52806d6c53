#!/bin/sh
# Builds the rsyslog in $1 and installs it under $2. Like Fedora's, it drops capabilities with libcap-ng.
set -eu
cd "$1"

CONFIG_SHELL=/bin/bash ./configure --quiet CFLAGS='-O0 -w' LDFLAGS=-s --prefix=/usr --disable-dependency-tracking \
  --enable-libcap-ng --disable-fmhash --disable-fmhttp --disable-klog --disable-libgcrypt \
  --disable-libsystemd --disable-uuid
for folder in compat runtime grammar tools plugins/imuxsock; do
  make -s -C "$folder" -j"$(nproc)"
  make -s -C "$folder" install-exec DESTDIR="$2"
done
