import { InfrastructureError } from '../transport/errors.ts';
import { clientFor, engineFailure, within } from './client.ts';
import type { EngineInfo } from './engine.ts';
import { ownerLabels, uniqueName } from './labels.ts';
import { removeNetwork } from './leftovers.ts';
import { runtimeAdvice } from './limits.ts';

/** A network that joins containers to each other, with no route out. */
export interface Network {
  /** The engine's name for it. */
  name: string;
  /** Removes it. Never fails: what the engine does not remove now goes when the run closes. */
  remove(): Promise<void>;
}

/** Creates an internal network that belongs to the calling process. */
export async function createNetwork(engine: EngineInfo, runId: string): Promise<Network> {
  const docker = clientFor(engine.endpoint);
  const name = uniqueName(runId);
  // Docker would give the bridge an address, at which containers reach this machine's own services.
  const Options = engine.kind === 'docker' ? { 'com.docker.network.bridge.inhibit_ipv4': 'true' } : undefined;
  try {
    await within(
      60_000,
      docker.createNetwork({
        Name: name,
        Driver: 'bridge',
        Internal: true,
        Options,
        Labels: ownerLabels(runId),
      }),
    );
  } catch (error) {
    const message = engineFailure(error);
    const failure = `${engine.description} could not create a network: ${message}`;
    throw new InfrastructureError(failure + runtimeAdvice(message), { cause: error });
  }
  return { name, remove: () => removeNetwork(docker, name).then(() => {}) };
}
