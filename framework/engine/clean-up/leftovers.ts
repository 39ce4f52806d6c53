import type { ContainerInfo, NetworkInspectInfo } from 'dockerode';
import { statusOf, within } from '../client.ts';
import type { Endpoint } from '../endpoint.ts';
import { labelFilter, PROJECT_LABELS } from './labels.ts';
import type { Labels } from './labels.ts';
import { waitUntil } from '../processes.ts';
import { askEngine } from '../request.ts';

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
export function removeContainer(endpoint: Endpoint, id: string): Promise<boolean> {
  const path = `/containers/${id}`;
  return removeWithRetries(() =>
    askEngine(endpoint, { method: 'DELETE', path, query: { force: true, v: true } }).catch(
      async (error: unknown) => {
        // Under cgroups v1 a frozen process cannot even be killed.
        if (statusOf(error) === 500)
          await askEngine(endpoint, { method: 'POST', path: `${path}/unpause` }).catch(() => {});
        throw error;
      },
    ),
  );
}

/** Removes a network, once its containers have left it. */
export function removeNetwork(endpoint: Endpoint, name: string): Promise<boolean> {
  return removeWithRetries(() => askEngine(endpoint, { method: 'DELETE', path: `/networks/${name}` }));
}

/** Removes those of this project's containers and networks whose labels are `chosen`. */
export async function removeLeftovers(
  endpoint: Endpoint,
  chosen: (labels: Labels) => boolean,
): Promise<Removed> {
  const filters = labelFilter(PROJECT_LABELS);
  const [containers, networks] = await within(
    REMOVAL_TIMEOUT_MS,
    Promise.all([
      askEngine<ContainerInfo[]>(endpoint, {
        method: 'GET',
        path: '/containers/json',
        query: { all: true, filters },
      }),
      // Podman without a network backend cannot list networks, and has none of ours.
      askEngine<NetworkInspectInfo[]>(endpoint, {
        method: 'GET',
        path: '/networks',
        query: { filters },
      }).catch(() => []),
    ]),
  );

  const removed: Removed = { containers: [], networks: [] };
  await Promise.all(
    containers.map(async ({ Id, Names, Labels }) => {
      if (!chosen(Labels) || !(await removeContainer(endpoint, Id))) return;
      removed.containers.push(Names[0]?.replace(/^\//, '') ?? Id);
    }),
  );
  for (const { Name, Labels } of networks) {
    if (chosen(Labels ?? {}) && (await removeNetwork(endpoint, Name))) removed.networks.push(Name);
  }
  return removed;
}
