import { KERNEL_FLAGS } from '../disposable/guest.ts';
import type { Qemu } from './qemu.ts';

/** The sockets that QEMU inherits, in the order of their file descriptors. None has a name or a port. */
export const SOCKETS = ['console', 'agent', 'errors', 'monitor', 'network'] as const;

/** The descriptor of the first of them. */
export const FIRST_SOCKET: number = 3;

/** The file of a booted machine's memory, beside its disk. */
export const STATE_FILE: string = 'state';

/** `install` writes to the disk itself. The others write to a temporary overlay, and `resume` skips the boot. */
export type StartMode = 'install' | 'boot' | 'resume';

// The emulator keeps translated code by its address, and pays for each of these checks many times over.
const EMULATION_FLAGS =
  'nokaslr norandmaps mitigations=off init_on_alloc=0 cryptomgr.notests tsc=reliable no_timer_check nosoftlockup';

function descriptorOf(name: (typeof SOCKETS)[number]): number {
  return FIRST_SOCKET + SOCKETS.indexOf(name);
}

/** QEMU's arguments. File names are relative to the folder of the disk, so that no path needs escaping. */
export function qemuArguments({ usesKvm }: Qemu, mode: StartMode): string[] {
  const options: [string, string][] = [
    ['-display', 'none'],
    ['-machine', 'q35,sata=off,smbus=off'],
    ['-accel', usesKvm ? 'kvm' : 'tcg,tb-size=256'],
    ['-cpu', usesKvm ? 'host' : 'qemu64'],
    ['-smp', usesKvm ? '2' : '1'],
    ['-m', '1024'],
    ['-kernel', 'vmlinuz'],
    ['-initrd', 'initramfs'],
    ['-append', usesKvm ? KERNEL_FLAGS : `${KERNEL_FLAGS} ${EMULATION_FLAGS}`],
    ['-drive', `file=disk,format=raw,if=virtio,snapshot=${mode === 'install' ? 'off' : 'on'}`],
    ['-chardev', `socket,id=console,fd=${descriptorOf('console')}`],
    ['-serial', 'chardev:console'],
    ['-device', 'virtio-serial-pci'],
    ['-chardev', `socket,id=agent,fd=${descriptorOf('agent')}`],
    ['-device', 'virtserialport,chardev=agent,nr=1'],
    ['-chardev', `socket,id=errors,fd=${descriptorOf('errors')}`],
    ['-device', 'virtserialport,chardev=errors,nr=2'],
    ['-chardev', `socket,id=monitor,fd=${descriptorOf('monitor')}`],
    ['-mon', 'chardev=monitor,mode=control'],
    ['-netdev', `socket,id=network,fd=${descriptorOf('network')}`],
    ['-device', 'virtio-net-pci,netdev=network,romfile='],
    ['-device', 'virtio-rng-pci'],
    // Tells a resumed kernel that it is a copy, so that no two machines draw the same random numbers.
    ['-device', 'vmgenid'],
  ];
  if (mode === 'resume') options.push(['-incoming', `exec:cat ${STATE_FILE}`]);
  return ['-nodefaults', '-no-user-config', '-no-reboot', ...options.flat()];
}
