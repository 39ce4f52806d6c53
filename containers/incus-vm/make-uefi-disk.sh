#!/bin/sh
# Runs in a container of this image, and prints a qcow2 disk that UEFI firmware boots.
# Arguments: the kernel's flags.
set -eu
here=${0%/*}
boot_megabytes=64
# The root file system leaves out what is in /run.
mkdir /run/uefi
cd /run/uefi
sh "$here/make-disk.sh" >parts.tar
tar -xf parts.tar
rm parts.tar

mkdir -p esp/EFI/BOOT esp/loader/entries
install -m 755 "$here/partition-init.sh" init
echo init | cpio --quiet -o -H newc >esp/init
mv vmlinuz initramfs esp
cp /usr/lib/systemd/boot/efi/systemd-bootx64.efi esp/EFI/BOOT/BOOTX64.EFI
printf '%s\n' 'linux /vmlinuz' 'initrd /initramfs' 'initrd /init' "options $*" >esp/loader/entries/linux.conf
mkfs.vfat -C boot $((boot_megabytes * 1024)) >/dev/null
mcopy -s -i boot esp/* ::

# The partition table takes a megabyte at each end.
truncate -s $(($(stat -c %s disk) + (boot_megabytes + 2) * 1024 * 1024)) whole
printf '%s\n' 'label: gpt' "start=1MiB, size=${boot_megabytes}MiB, type=uefi" \
  "start=$((boot_megabytes + 1))MiB, size=$(($(stat -c %s disk) / 512)), type=linux" | sfdisk --quiet whole >&2
dd if=boot of=whole bs=1M seek=1 conv=notrunc,sparse status=none
dd if=disk of=whole bs=1M seek=$((boot_megabytes + 1)) conv=notrunc,sparse status=none
qemu-img convert -f raw -O qcow2 whole whole.qcow2
cat whole.qcow2
