import type Dockerode from 'dockerode';
import { InfrastructureError } from '../common/errors.ts';
import { clientFor, engineFailure, within } from './client.ts';
import type { EngineInfo } from './engine-info.ts';
import { ownerLabels, uniqueName } from './clean-up/labels.ts';
import { removeNetwork } from './clean-up/leftovers.ts';
import { runtimeAdvice } from './limits.ts';

type Labels = Record<string, string>;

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
  const create = engine.kind === 'podman' ? createOnPodman : createOnDocker;
  try {
    await within(60_000, create(docker, name, ownerLabels(runId)));
  } catch (error) {
    const message = engineFailure(error);
    const failure = `${engine.description} could not create a network: ${message}`;
    throw new InfrastructureError(failure + runtimeAdvice(message), { cause: error });
  }
  return { name, remove: () => removeNetwork(engine.endpoint, name).then(() => {}) };
}

// Either engine would give the bridge an address, at which containers reach this machine's own services.
function createOnDocker(docker: Dockerode, name: string, labels: Labels): Promise<unknown> {
  const Options = { 'com.docker.network.bridge.inhibit_ipv4': 'true' };
  return docker.createNetwork({ Name: name, Driver: 'bridge', Internal: true, Options, Labels: labels });
}

// Podman needs that address only for its name server, which only its own API can turn off.
function createOnPodman({ modem }: Dockerode, name: string, labels: Labels): Promise<unknown> {
  const request = {
    path: '/v4.0.0/libpod/networks/create',
    method: 'POST',
    options: { name, driver: 'bridge', internal: true, dns_enabled: false, labels },
    statusCodes: { 200: true, 500: 'server error' },
  };
  return new Promise((resolve, reject) => {
    modem.dial(request, (error, result) => (error ? reject(error) : resolve(result)));
  });
}
