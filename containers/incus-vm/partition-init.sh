#!/busybox sh
# shellcheck shell=sh
# The first process, in place of that of containers/qemu. Here the root is the disk's second partition.
set -e
/busybox mount -t devtmpfs dev /dev
while read -r module; do /busybox insmod "$module" || :; done </modules
/busybox mount -t ext4 -o noatime /dev/vda2 /root
exec /busybox switch_root /root /usr/lib/systemd/systemd
