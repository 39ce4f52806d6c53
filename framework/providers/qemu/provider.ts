import type { PreparedImage, WantedHost } from '../provider.ts';
import { ImageProvider, type StartHost } from '../disposable/image-provider.ts';
import { Hub } from './hub.ts';
import { startQemuMachine } from './qemu-machine.ts';
import { findQemu, type Qemu } from './qemu.ts';

/** Hosts that are virtual machines, each a QEMU of the worker's own. */
export class QemuProvider extends ImageProvider {
  protected readonly noun: string = 'virtual machine';
  #qemu: Qemu | undefined;

  /** Several machines get a network of their own. */
  protected async prepare(images: readonly PreparedImage[]): Promise<StartHost> {
    const qemu = (this.#qemu ??= await findQemu());
    const hub = images.length > 1 ? new Hub() : null;
    return (wanted: WantedHost, image, index) =>
      startQemuMachine(qemu, wanted, image, hub && { hub, number: index + 1 });
  }
}
