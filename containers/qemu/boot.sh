#!/bin/sh
# Puts the kernel and an initramfs into /boot, and trims systemd's start to the daemons that tests look at.
set -eu
here=${0%/*}
units=/usr/lib/systemd/system

mkdir -p /usr/lib/modules /boot
find /vm/kernel -type d -path '*/lib/modules/*' -prune -exec mv {} /usr/lib/modules \;
mv /vm/kernel/boot/vmlinuz-* /boot/vmlinuz
release=$(ls /usr/lib/modules)
depmod "$release"

# Modules are unpacked here, where that is quick, and loaded before any test, as some make device files.
mkdir -p /vm/initramfs/dev /vm/initramfs/root
cd /vm/initramfs
modprobe --set-version "$release" --show-depends --all \
  virtio_pci virtio_console virtio_blk virtio_net virtio-rng loop crc32c_generic btrfs nf_tables sch_netem |
  awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
  while read -r path; do
    name=$(basename "$path" .xz)
    xz --decompress --stdout --force "$path" >"$name"
    echo "/$name"
  done >modules
cp /vm/busybox/usr/bin/busybox . 2>/dev/null || cp /vm/busybox/bin/busybox .
install -m 755 "$here/initramfs-init.sh" init
find . | ./busybox cpio -o -H newc >/boot/initramfs
cd /
rm -r /vm

# A tmpfs will hide /run, where an image may have folders for its daemons. The agent's unit makes them again.
find /run -xdev -mindepth 1 -type d ! -path '/run/systemd*' ! -path '/run/log*' -print0 |
  tar -cPf "$here/run.tar" --numeric-owner --no-recursion --null --files-from=-

# A timer or a daemon that starts by itself would change the host in the middle of a test.
for target in sysinit local-fs sockets timers getty multi-user graphical; do
  rm -rf "$units/$target.target.wants" "/etc/systemd/system/$target.target.wants"
done
rm -rf /usr/lib/systemd/system-generators /etc/systemd/system/syslog.service
systemctl add-wants sysinit.target systemd-journald.service systemd-sysctl.service systemd-coredump.socket \
  dev-mqueue.mount
systemctl add-wants multi-user.target shadow-test-agent.service
systemctl set-default multi-user.target
# There is no logind, and sessions stay as they are in a container.
sed -i /pam_systemd/d /etc/pam.d/*
echo 5ad07e575ad07e575ad07e575ad07e57 >/etc/machine-id

mkdir -p /etc/systemd/journald.conf.d /etc/systemd/system.conf.d
printf '%s\n' '[Journal]' Storage=volatile ForwardToSyslog=yes ForwardToWall=no RateLimitBurst=0 \
  >/etc/systemd/journald.conf.d/shadow-test.conf
printf '%s\n' '[Manager]' DefaultTimeoutStartSec=300 >/etc/systemd/system.conf.d/shadow-test.conf
