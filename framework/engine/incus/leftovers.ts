import { randomBytes } from 'node:crypto';

import { type Labels, namePrefix, ownerLabels, runOf } from '../clean-up/labels.ts';
import type { Removed } from '../clean-up/leftovers.ts';
import { waitUntil } from '../processes.ts';
import { IncusClient, IncusError, isNotFound } from './client.ts';
import type { IncusEndpoint } from './endpoint.ts';

const REMOVAL_TIMEOUT_MS = 30_000;
const USER_KEY = 'user.';
// A bridge's name is that of an interface, and so has at most 15 characters.
const NETWORK_PREFIX = 'shadowt';

interface Listed {
  readonly name: string;
  readonly config: Labels | null;
}

/** The settings that mark an instance or a network as the calling process's. */
export function ownerConfig(runId: string): Labels {
  return Object.fromEntries(
    Object.entries(ownerLabels(runId)).map(([key, value]) => [USER_KEY + key, value]),
  );
}

/** A new name for a network. */
export function networkName(): string {
  return NETWORK_PREFIX + randomBytes(4).toString('hex');
}

/** Removes an instance in any state. False if the daemon keeps refusing or cannot be reached. */
export function removeInstance(client: IncusClient, name: string): Promise<boolean> {
  return removeWithRetries(async () => {
    // An ephemeral instance is deleted as it stops. One that never started refuses to stop, and is not.
    await client.change('PUT', `/instances/${name}/state`, { action: 'stop', force: true }).catch(() => {});
    await client.change('DELETE', `/instances/${name}`);
  });
}

/** Removes a network, once its instances have left it. */
export function removeIncusNetwork(client: IncusClient, name: string): Promise<boolean> {
  return removeWithRetries(() => client.change('DELETE', `/networks/${name}`));
}

/** Removes those of this project's instances and networks whose labels are `chosen`. */
export async function removeIncusLeftovers(
  endpoint: IncusEndpoint,
  chosen: (labels: Labels) => boolean,
): Promise<Removed> {
  const client = new IncusClient(endpoint, REMOVAL_TIMEOUT_MS);
  async function sweep(
    kind: string,
    prefixOf: (runId: string) => string,
    remove: typeof removeInstance,
  ): Promise<string[]> {
    const listed = await client.get<Listed[] | null>(`/${kind}?recursion=1`);
    // A copy that the user made has our labels too, but a name of its own.
    const ours = (listed ?? []).filter(({ name, config }) => {
      const labels = labelsIn(config ?? {});
      const runId = runOf(labels);
      return runId !== undefined && name.startsWith(prefixOf(runId)) && chosen(labels);
    });
    const removed = await Promise.all(
      ours.map(async ({ name }) => ((await remove(client, name)) ? [name] : [])),
    );
    return removed.flat();
  }
  const containers = await sweep('instances', namePrefix, removeInstance);
  return { containers, networks: await sweep('networks', () => NETWORK_PREFIX, removeIncusNetwork) };
}

function labelsIn(config: Labels): Labels {
  const own = Object.entries(config).filter(([key]) => key.startsWith(USER_KEY));
  return Object.fromEntries(own.map(([key, value]) => [key.slice(USER_KEY.length), value]));
}

function removeWithRetries(remove: () => Promise<unknown>): Promise<boolean> {
  const attempt = (): Promise<boolean> =>
    remove().then(
      () => true,
      (error: unknown) => {
        if (!(error instanceof IncusError) || error.status === null || error.status === 403) throw error;
        // Any other refusal is usually a race with the instance's own start or end.
        return isNotFound(error);
      },
    );
  return waitUntil(attempt, REMOVAL_TIMEOUT_MS, 100).catch(() => false);
}
