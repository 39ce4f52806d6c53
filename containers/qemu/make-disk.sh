#!/bin/sh
# Runs in a container of this image, and prints a tar archive of its kernel, its initramfs and a disk of its files.
# A container may not set SELinux labels, so debugfs writes them into the finished file system.
set -eu
work=/vm
mkdir -p $work/root
tar -cf - -C / --one-file-system --xattrs --acls --numeric-owner --anchored \
  --exclude=.$work --exclude='./boot/*' --exclude='./run/*' --exclude='./dev/*' --exclude=./proc --exclude=./sys \
  --exclude=./.dockerenv --exclude=./etc/hosts --exclude=./etc/hostname --exclude=./etc/resolv.conf . |
  tar -xpf - -C $work/root --xattrs --xattrs-include='user.*' --xattrs-include=security.capability --acls --numeric-owner

cd $work/root
mkdir proc sys lost+found
printf '%s\n' '127.0.0.1 localhost' '::1 localhost' >etc/hosts
echo localhost >etc/hostname
: >etc/resolv.conf
mke2fs -q -t ext4 -d . -E nodiscard,assume_storage_prezeroed=1 $work/disk "$(($(du -sm . | cut -f 1) + 2048))M" >&2

# matchpathcon looks at each path for its type, and this container has nearly the same ones.
# shellcheck disable=SC2016 # The inner shell expands them.
find . -printf '/%P\0' | xargs -0 -P "$(nproc)" -n 2000 sh -c 'matchpathcon "$@" >"$0.$$"' $work/labels
awk -F '\t' '{ printf "ea_set \"%s\" security.selinux %s\n", $1, $2 == "<<none>>" ? "system_u:object_r:default_t:s0" : $2 }' \
  $work/labels.* | debugfs -w -f - $work/disk 2>$work/errors >/dev/null
# debugfs exits with 0 whatever happens.
if grep -v '^debugfs [0-9]' $work/errors >&2; then exit 1; fi

tar -cf - --sparse -C /boot vmlinuz initramfs -C $work disk
