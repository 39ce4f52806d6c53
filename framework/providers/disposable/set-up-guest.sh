#!/bin/sh
# Makes a machine that has just booted, or was resumed from the state that all share, one host of a topology.
# Usage: STATE_DIR SECONDS NAME MAC ADDRESS [FOLDER OPTIONS]...
# The address is empty for a single host. Each folder gets a tmpfs.
set -e
date -s "@$2" >/dev/null
printf %s "$3" >/proc/sys/kernel/hostname
echo "$3" >/etc/hostname
mkdir -m 700 "$1"
if [ -n "$5" ]; then
  # IPv6 would go on configuring itself after the baseline was taken.
  echo 1 >/proc/sys/net/ipv6/conf/eth0/disable_ipv6
  printf '%s\n' "link set eth0 address $4 up" "address add $5/24 dev eth0" | ip -batch -
fi
shift 5
while [ $# -gt 0 ]; do
  mkdir -p "$1"
  mount -t tmpfs -o "${2:-rw}" tmpfs "$1"
  shift 2
done
