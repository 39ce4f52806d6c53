import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

import { startContainerMachine } from '../providers/container-machine.ts';
import type { Machine } from '../providers/machine.ts';
import { createNetwork } from '../providers/network.ts';
import type { ImageChoice, Slot } from '../topology/definition.ts';
import { allFinished, type UndoStack } from '../topology/undo-stack.ts';
import type { ImageRequest, PreparedImage } from './protocol.ts';
import type { RunSettings } from './settings.ts';

/** Starts a container for each slot, side by side. Several get a network of their own and each other's names. */
export async function startContainers(
  slots: readonly Slot[],
  images: readonly PreparedImage[],
  settings: RunSettings,
  undo: UndoStack,
): Promise<Machine[]> {
  const { engine, runId } = images[0] as PreparedImage;
  const network = slots.length > 1 ? await createNetwork(engine, runId) : undefined;
  const started: Machine[] = [];
  undo.push(() => network?.remove());
  undo.push(() => allFinished(started.map((machine) => machine.release())));

  const machines = await allFinished(
    slots.map(async ({ name, spec: { role, capabilities, tmpfs } }, index) => {
      const { image, overlay } = images[index] as PreparedImage;
      const { privileged } = settings;
      const spec = { image, runId, hostname: name, network, capabilities, tmpfs, privileged };
      const machine = await startContainerMachine(engine, { ...spec, needs: role.needs }, overlay);
      started.push(machine);
      return machine;
    }),
  );
  // Podman resolves names only with a plug-in. A single host gets its own name, which resolvers ask for.
  const lines = machines.map(({ address }, index) => `${address} ${slots[index]?.name}`);
  const append = String.raw`printf '%s\n' "$@" >>/etc/hosts`;
  await allFinished(machines.map(({ remote }) => remote.demand('write /etc/hosts', append, lines)));
  return machines;
}

/** A role's choice of image, with its folder resolved against the project's. */
export function toImageRequest(choice: ImageChoice | undefined, root: string): ImageRequest {
  const path = (folder: string | URL): string =>
    resolve(root, folder instanceof URL ? fileURLToPath(folder) : folder);
  if (choice === undefined || 'distro' in choice) return choice ?? null;
  return 'folder' in choice ? { folder: path(choice.folder) } : { layer: path(choice.layer) };
}
