#!/bin/sh
# Prints what a test could change on this host, besides what it can change on any: the sysctls of the host's own
# namespaces, one path a line, and the word "network". Most containers may change neither.
while read -r key value; do
  [ "$key" != CapEff: ] || capabilities=0x$value
done </proc/self/status
net_admin=$((${capabilities:-0} >> 12 & 1))
sys_admin=$((${capabilities:-0} >> 21 & 1))

[ "$net_admin" = 0 ] || echo network
# With SYS_ADMIN, a test can make a read-only /proc/sys writable. busybox's test -w would ignore the mount.
[ "$sys_admin" = 1 ] || (true >>/proc/sys/kernel/hostname) 2>/dev/null || exit 0
cd /proc/sys || exit 0
for name in kernel/msgm* kernel/sem kernel/shmall kernel/shmm* kernel/shm_rmid_forced fs/mqueue user \
  net/core net/unix net/ipv4 net/ipv6; do
  # Interfaces come and go, and the kernel makes the keys by itself.
  find "$PWD/$name" -type f -perm -600 ! -path '*/neigh/*' ! -name '*_key' ! -name '*_secret' \
    \( ! -path '*/conf/*' -o -path '*/conf/all/*' -o -path '*/conf/default/*' -o -path '*/conf/lo/*' \) 2>/dev/null
done
exit 0
