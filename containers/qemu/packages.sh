#!/bin/sh
# Installs the machine's programs, and unpacks the packages of which it needs only a part into /vm.
set -eu
if ! grep -qsx 'ID=debian' /etc/os-release; then
  echo '--provider=qemu boots only images that are built on Debian. Use containers for this one.' >&2
  exit 1
fi

# Usage: PACKAGE FOLDER
unpack() {
  apt-get download "$1"
  mkdir -p "$2"
  dpkg-deb --extract "$1"_*.deb "$2"
  rm "$1"_*.deb
}

apt-get update
DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
  -o Dpkg::Options::=--force-unsafe-io -o Dpkg::Options::=--path-exclude='/usr/share/locale/*' \
  -o Dpkg::Options::=--path-exclude='/usr/share/doc/*' -o Dpkg::Options::=--path-exclude='/usr/share/man/*' \
  systemd systemd-coredump dbus kmod auditd policycoreutils selinux-utils \
  e2fsprogs btrfs-progs mount iproute2 firewalld strace xz-utils

# Installing these would build an initramfs for real hardware, and compile hundreds of policy modules.
cd /tmp
unpack "$(apt-cache depends linux-image-cloud-amd64 | sed -n 's/^ *Depends: \(linux-image-.*\)/\1/p')" /vm/kernel
unpack selinux-policy-default /vm/policy
unpack busybox-static /vm/busybox
apt-get clean
rm -rf /var/lib/apt/lists/*
