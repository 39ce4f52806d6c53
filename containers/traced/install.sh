#!/bin/sh
# Installs strace. On an image that has neither it nor a package manager, the topology's tests are skipped.
set -eu

if command -v strace >/dev/null; then
  exit 0
elif command -v apt-get >/dev/null; then
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends --no-upgrade strace
  apt-get clean
  rm -rf /var/lib/apt/lists/*
elif command -v apk >/dev/null; then
  apk add --no-cache strace
elif command -v dnf >/dev/null; then
  dnf install --assumeyes --setopt=install_weak_deps=False strace
  dnf clean all
elif command -v zypper >/dev/null; then
  zypper --non-interactive install --no-recommends strace
  zypper clean --all
fi
