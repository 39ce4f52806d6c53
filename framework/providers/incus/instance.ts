import { text } from 'node:stream/consumers';

import { InfrastructureError, messageOf } from '../../common/errors.ts';
import { loadScript } from '../../common/script.ts';
import { uniqueName } from '../../engine/clean-up/labels.ts';
import { within } from '../../engine/client.ts';
import type { Exec } from '../../engine/container.ts';
import { CONTAINER_PAUSED } from '../../engine/diagnose.ts';
import { IncusClient, isNotFound } from '../../engine/incus/client.ts';
import { ownerConfig, removeInstance } from '../../engine/incus/leftovers.ts';
import { waitUntil } from '../../engine/processes.ts';
import { runStep } from '../../source/run-step.ts';
import type { StartedHost } from '../disposable/exec-machine.ts';
import type { BuiltImage } from '../disposable/root-archive.ts';
import { firstOutput } from '../disposable/stream-login.ts';
import { startIncusExec } from './exec.ts';
import { ensureIncusImage } from './images.ts';
import type { InstanceKind, InstanceSpec } from './instance-kind.ts';
import type { IncusServer } from './server.ts';

const EXEC_TIMEOUT_MS = 30_000;
const DIAGNOSIS_TIMEOUT_MS = 15_000;

const quietly = (): void => {};

/** Starts an ephemeral instance. It ends, and is deleted, when the calling process does. */
export async function startInstance(
  server: IncusServer,
  kind: InstanceKind,
  built: BuiltImage,
  spec: InstanceSpec,
): Promise<StartedHost> {
  const { client, pool } = server;
  const { host, link } = spec;
  // The run has imported it already, unless someone has deleted it since.
  const fingerprint = await ensureIncusImage(client, await kind.recipe(built, quietly), quietly);
  const name = uniqueName(built.runId);
  let lifeline: Exec | undefined;
  let removal: Promise<void> | undefined;
  const instance: StartedHost = {
    id: name,
    address: link?.address ?? '127.0.0.1',
    diagnose: () => diagnose(client, name, kind),
    exec: (argv) =>
      within(EXEC_TIMEOUT_MS, startIncusExec(client, name, argv)).catch(async (error: unknown) => {
        const cause = (await instance.diagnose()) ?? messageOf(error);
        throw new InfrastructureError(`Cannot run ${argv[0]} in ${host.name}: ${cause}`, { cause: error });
      }),
    remove: () => (removal ??= removeInstance(client, name).then(() => void lifeline?.stream.destroy())),
  };

  try {
    await client.change('POST', '/instances', {
      name,
      type: kind.type,
      source: { type: 'image', fingerprint },
      ephemeral: true,
      // A profile could bring the user's networks and folders into the test.
      profiles: [],
      config: { ...kind.config(spec), ...ownerConfig(built.runId), 'boot.autostart': 'false' },
      devices: {
        ...kind.devices,
        root: { ...kind.rootDisk, type: 'disk', path: '/', pool },
        ...(link && { eth0: { type: 'nic', name: 'eth0', network: link.network } }),
      },
    });
    await start(client, name);
    if (kind.bootMs > 0) await waitForAgent(client, name, kind.bootMs);
    lifeline = await holdLifeline(instance, host.name, kind);
    const setUp = kind.setUp(spec);
    if (setUp) await within(EXEC_TIMEOUT_MS, runStep(instance, 'Setting it up', setUp));
    return instance;
  } catch (error) {
    await instance.remove();
    const failure = `${server.description} could not start a ${kind.noun} from ${built.image}: ${messageOf(error)}`;
    throw new InfrastructureError(failure, { cause: error });
  }
}

// Of a container that does not start, Incus tells only LXC's exit status. The cause is in LXC's log.
async function start(client: IncusClient, name: string): Promise<void> {
  await client
    .change('PUT', `/instances/${name}/state`, { action: 'start' })
    .catch(async (error: unknown) => {
      const log = await client.read(`/instances/${name}/logs/lxc.log`).catch(() => '');
      const cause = / ERROR .*?:\d+ - (.*)/.exec(log)?.[1];
      throw cause === undefined ? error : new Error(cause, { cause: error });
    });
}

// Incus counts a virtual machine's processes as -1 until its agent answers.
async function waitForAgent(client: IncusClient, name: string, limitMs: number): Promise<void> {
  const answers = async (): Promise<boolean> =>
    (await client.get<{ processes: number }>(`/instances/${name}/state`)).processes > 0;
  if (!(await waitUntil(answers, limitMs, 250)))
    throw new Error(`its agent did not answer within ${limitMs / 1000} s`);
}

async function holdLifeline(instance: StartedHost, hostname: string, { halt }: InstanceKind): Promise<Exec> {
  const script = loadScript(import.meta.url, 'lifeline.sh');
  const lifeline = await instance.exec(['/bin/sh', '-c', script, 'sh', hostname, halt]);
  await within(EXEC_TIMEOUT_MS, firstOutput(lifeline.stream)).catch(async (error: unknown) => {
    lifeline.stream.destroy();
    throw new Error((await text(lifeline.stderr)).trim() || messageOf(error));
  });
  return lifeline;
}

async function diagnose(
  { endpoint }: IncusClient,
  name: string,
  { noun }: InstanceKind,
): Promise<string | null> {
  try {
    const client = new IncusClient(endpoint, DIAGNOSIS_TIMEOUT_MS);
    const { status } = await client.get<{ status: string }>(`/instances/${name}`);
    if (status === 'Running') return null;
    if (status === 'Frozen') return CONTAINER_PAUSED;
  } catch (error) {
    if (!isNotFound(error)) return messageOf(error);
  }
  return `the ${noun} was stopped or deleted`;
}
