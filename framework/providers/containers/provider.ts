import { allFinished, type UndoStack } from '../../common/undo-stack.ts';
import { createNetwork } from '../../engine/network.ts';
import { recordsOf } from '../../source/faults/records.ts';
import type { Machine } from '../machine.ts';
import type { PreparedImage, Provider, ProviderContext, WantedHost } from '../provider.ts';
import { startContainerMachine } from './container-machine.ts';

const APPEND_NAMES = String.raw`printf '%s\n' "$@" >>/etc/hosts`;

/** Hosts that are containers on Docker or Podman. */
export class ContainerProvider implements Provider {
  readonly makesHosts: boolean = true;
  readonly #context: ProviderContext;

  constructor(context: ProviderContext) {
    this.#context = context;
  }

  whyNot(): null {
    return null;
  }

  isProvisioned(): boolean {
    return false;
  }

  /** Starts the containers side by side. Several get a network of their own and each other's names. */
  async start(wanted: readonly WantedHost[], undo: UndoStack): Promise<Machine[]> {
    const { privileged } = this.#context;
    const images = await allFinished(wanted.map(({ image }) => this.#context.image(image)));
    const { engine, runId } = images[0] as PreparedImage;
    const network = wanted.length > 1 ? await createNetwork(engine, runId) : undefined;
    const started: Machine[] = [];
    undo.push(() => network?.remove());
    undo.push(() => allFinished(started.map((machine) => machine.release())));

    const machines = await allFinished(
      wanted.map(async ({ name: hostname, needs, capabilities, tmpfs }, index) => {
        const { image, overlay, source } = images[index] as PreparedImage;
        const spec = { image, runId, hostname, network, capabilities, tmpfs, privileged, needs };
        const machine: Machine = { ...(await startContainerMachine(engine, spec, overlay)), source };
        if (overlay) machine.takeRecords = recordsOf(machine.remote, (text) => this.#context.symbolise(text));
        started.push(machine);
        return machine;
      }),
    );
    // Podman resolves names only with a plug-in. A single host gets its own name, which resolvers ask for.
    const lines = machines.map(({ address }, index) => `${address} ${wanted[index]?.name}`);
    await allFinished(machines.map(({ remote }) => remote.demand('write /etc/hosts', APPEND_NAMES, lines)));
    return machines;
  }

  async reportDamage(damage: string): Promise<void> {
    this.#context.say('notice', `Replacing the container of ${damage}`);
  }

  async close(): Promise<void> {}
}
