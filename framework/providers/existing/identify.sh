#!/bin/sh
# Prints what tells one machine from another, and whether it can serve, as NAME=VALUE lines. It writes nothing.
PATH=$PATH:/usr/sbin:/sbin
printf '\nkernel=%s\n' "$(uname -s)"
read -r input
echo "input=$input"
echo "uid=$(id -u)"
echo "boot=$(cat /proc/sys/kernel/random/boot_id)"
echo "pids=$(readlink /proc/self/ns/pid)"
echo "etc=$(stat -L -c %d:%i /etc)"
echo "passwd=$(stat -L -c %d:%i /etc/passwd)"
echo "ssh=${SSH_CONNECTION-}"
printf missing=
for tool in find stat cp mv rm cat chmod chown touch mkdir ln readlink env cksum id getent date du grep flock; do
  command -v "$tool" >/dev/null || printf '%s ' "$tool"
done
echo
