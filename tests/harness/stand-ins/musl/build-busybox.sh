#!/bin/sh
# Builds the busybox in $1 and installs it under $2.
set -eu
cd "$1"
stage=$2

make -s defconfig > /dev/null
{
  # No test needs these, and they are half of the time to compile.
  find console-tools init mailutils modutils networking printutils runit util-linux/volume_id -name '*.c' \
    ! -name hostname.c ! -name nc.c -exec sed -n 's|^//config:config ||p' {} +
  find miscutils -name '*.c' ! -name less.c ! -name strings.c ! -name time.c -exec sed -n 's|^//config:config ||p' {} +
  # Alpine's busybox lacks these applets.
  printf '%s\n' DPKG DPKG_DEB ED HUSH PATCH RPM RPM2CPIO SCRIPT SCRIPTREPLAY START_STOP_DAEMON SULOGIN
  # As on Alpine, accounts and hashes come from musl and not from busybox's own code.
  printf '%s\n' USE_BB_CRYPT USE_BB_PWD_GRP USE_BB_SHADOW
  # This one compiles only on x86.
  echo SHA1_HWACCEL
} | sed 's|.*|s/^CONFIG_&=y/# CONFIG_& is not set/|' > disable.sed
sed -i -f disable.sed .config
yes '' | make -s oldconfig > /dev/null
make -s -j"$(nproc)" CC=musl-gcc EXTRA_CFLAGS='-O1 -w' CONFIG_PREFIX="$stage" install > /dev/null
