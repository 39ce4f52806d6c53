#!/busybox sh
# shellcheck shell=sh
# The first process. Debian's kernel has its disk driver as a module, so it cannot mount the root by itself.
set -e
/busybox mount -t devtmpfs dev /dev
# One that suits only some processors refuses to load on others.
while read -r module; do /busybox insmod "$module" || :; done </modules
/busybox mount -t ext4 -o noatime /dev/vda /root
exec /busybox switch_root /root /usr/lib/systemd/systemd
