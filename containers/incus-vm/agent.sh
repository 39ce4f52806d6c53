#!/bin/sh
# Becomes Incus's agent, which runs the harness's commands. It comes on a CD, since the kernel has no 9p.
set -eu
modprobe --all virtio_scsi sr_mod isofs vmw_vsock_virtio_transport
mkdir -m 700 /run/incus_agent /run/incus_agent.cd
until [ -b /dev/sr0 ]; do sleep 0.1; done
mount -t iso9660 -o ro /dev/sr0 /run/incus_agent.cd
cp -R /run/incus_agent.cd/. /run/incus_agent
umount /run/incus_agent.cd
rmdir /run/incus_agent.cd

# The agent reports to Incus through a serial port, by the name that udev would give it.
mkdir -p /dev/virtio-ports
port=$(grep -lxF org.linuxcontainers.incus /sys/class/virtio-ports/*/name)
ln -s "../$(basename "${port%/name}")" /dev/virtio-ports/org.linuxcontainers.incus

cd /run/incus_agent
exec ./incus-agent
