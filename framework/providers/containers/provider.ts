import type { UndoStack } from '../../common/undo-stack.ts';
import { createNetwork } from '../../engine/network.ts';
import type { PreparedImage } from '../provider.ts';
import { ImageProvider, type StartHost } from '../disposable/image-provider.ts';
import { startContainerMachine } from './container-machine.ts';
import { takeStartedAhead } from './started-ahead.ts';

/** Hosts that are containers on Docker or Podman. */
export class ContainerProvider extends ImageProvider {
  protected readonly noun: string = 'container';

  /** Several containers get a network of their own. */
  protected async prepare(images: readonly PreparedImage[], undo: UndoStack): Promise<StartHost> {
    const { privileged } = this.context;
    const { engine, runId } = images[0] as PreparedImage;
    const network = images.length > 1 ? await createNetwork(engine, runId) : undefined;
    undo.push(() => network?.remove());
    return async ({ name: hostname, needs, capabilities, tmpfs }, { image, overlay }) => {
      const spec = { image, runId, hostname, network, capabilities, tmpfs, privileged, needs };
      return (await takeStartedAhead(spec)) ?? startContainerMachine(engine, spec, overlay);
    };
  }
}
