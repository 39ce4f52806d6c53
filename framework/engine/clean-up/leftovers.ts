import type Dockerode from 'dockerode';
import { clientFor, statusOf, within } from '../client.ts';
import type { Endpoint } from '../endpoint.ts';
import { labelFilter, PROJECT_LABELS } from './labels.ts';
import type { Labels } from './labels.ts';
import { waitUntil } from '../processes.ts';

const REMOVAL_TIMEOUT_MS = 15_000;

/** The names of what was removed. */
export interface Removed {
  /** Containers. */
  containers: string[];
  /** Networks. */
  networks: string[];
}

/** Repeats a removal until the thing is gone. False if the engine keeps refusing or cannot be reached. */
async function removeWithRetries(remove: () => Promise<unknown>): Promise<boolean> {
  const attempt = (): Promise<boolean> =>
    within(REMOVAL_TIMEOUT_MS, remove()).then(
      () => true,
      (error: unknown) => {
        if (statusOf(error) === undefined) throw error;
        // Any other refusal is usually a race with the engine's own automatic removal.
        return statusOf(error) === 404;
      },
    );
  return waitUntil(attempt, REMOVAL_TIMEOUT_MS, 25).catch(() => false);
}

/** Removes a container in any state. */
export function removeContainer(docker: Dockerode, id: string): Promise<boolean> {
  const container = docker.getContainer(id);
  return removeWithRetries(() =>
    container.remove({ force: true, v: true }).catch(async (error: unknown) => {
      // Under cgroups v1 a frozen process cannot even be killed.
      if (statusOf(error) === 500) await container.unpause().catch(() => {});
      throw error;
    }),
  );
}

/** Removes a network, once its containers have left it. */
export function removeNetwork(docker: Dockerode, name: string): Promise<boolean> {
  return removeWithRetries(() => docker.getNetwork(name).remove());
}

/** Removes those of this project's containers and networks whose labels are `chosen`. */
export async function removeLeftovers(
  endpoint: Endpoint,
  chosen: (labels: Labels) => boolean,
): Promise<Removed> {
  const docker = clientFor(endpoint);
  const filters = labelFilter(PROJECT_LABELS);
  const [containers, networks] = await within(
    REMOVAL_TIMEOUT_MS,
    Promise.all([
      docker.listContainers({ all: true, filters }),
      // Podman without a network backend cannot list networks, and has none of ours.
      docker.listNetworks({ filters }).catch(() => []),
    ]),
  );

  const removed: Removed = { containers: [], networks: [] };
  await Promise.all(
    containers.map(async ({ Id, Names, Labels }) => {
      if (!chosen(Labels) || !(await removeContainer(docker, Id))) return;
      removed.containers.push(Names[0]?.replace(/^\//, '') ?? Id);
    }),
  );
  for (const { Name, Labels } of networks) {
    if (chosen(Labels ?? {}) && (await removeNetwork(docker, Name))) removed.networks.push(Name);
  }
  return removed;
}
