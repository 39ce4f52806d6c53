import { InfrastructureError } from '../../common/errors.ts';
import { IncusClient, IncusError, isNotFound } from '../../engine/incus/client.ts';
import { describeEndpoint, type IncusEndpoint } from '../../engine/incus/endpoint.ts';

const GREETING_MS = 15_000;

const ADVICE: Readonly<Record<string, string>> = {
  ENOENT: 'Install Incus (on Debian, the package incus), start it, and run "incus admin init --minimal".',
  ECONNREFUSED: 'Start the daemon.',
  EACCES: 'Join the group incus-admin, and log in again.',
};

/** The API's name for a kind of instance. */
export type InstanceType = 'container' | 'virtual-machine';

/** An Incus daemon that can start our instances. */
export interface IncusServer {
  /** The way to talk to it. */
  readonly client: IncusClient;
  /** As in `Incus 6.0.4`, with the address of a remote. */
  readonly description: string;
  /** The storage pool of the default profile's root disk. */
  readonly pool: string;
}

interface ServerInfo {
  readonly auth: string;
  readonly environment: { readonly server_version: string; readonly driver: string };
}

type Settings = Readonly<Record<string, string>>;

/** Checks that a daemon answers and can start this type of instance. The error says how to mend it. */
export async function connectToIncus(endpoint: IncusEndpoint, type: InstanceType): Promise<IncusServer> {
  const { project } = endpoint;
  const place = describeEndpoint(endpoint);
  const refuse = (problem: string): never => {
    throw new InfrastructureError(`Incus at ${place} ${problem}`);
  };
  const asking = new IncusClient(endpoint, GREETING_MS);
  // The server's own facts need no project, so a wrong one is reported below.
  const greeting = new IncusClient({ ...endpoint, project: 'default' }, GREETING_MS);
  const { auth, environment } = await greeting.get<ServerInfo>('').catch(withAdvice);
  if (auth !== 'trusted')
    refuse('does not trust the client\'s certificate. Add it again with "incus remote add".');
  if (type === 'virtual-machine' && !environment.driver.includes('qemu'))
    refuse('cannot run virtual machines. It needs QEMU, /dev/kvm and the kernel module vhost_vsock.');

  const { config } = await asking
    .get<{ config: Settings }>(`/projects/${encodeURIComponent(project)}`)
    .catch((error: unknown) => {
      if (!isNotFound(error)) throw error;
      return refuse(`has no project ${project}. "incus project list" shows them.`);
    });
  if (
    type === 'container' &&
    config['restricted'] === 'true' &&
    config['restricted.containers.lowlevel'] !== 'allow'
  )
    refuse(
      `forbids raw.lxc in the project ${project}. Set restricted.containers.lowlevel=allow, or use another.`,
    );

  const { devices } = await asking.get<{ devices: Record<string, Settings> }>('/profiles/default');
  const pool =
    Object.values(devices).find((device) => device['type'] === 'disk' && device['path'] === '/')?.['pool'] ??
    refuse(`has no root disk in the default profile of the project ${project}. Run "incus admin init".`);
  const where = typeof endpoint.address === 'string' ? '' : ` at ${place}`;
  return {
    client: new IncusClient(endpoint),
    description: `Incus ${environment.server_version}${where}`,
    pool,
  };
}

function withAdvice(error: unknown): never {
  if (!(error instanceof IncusError)) throw error;
  const { code = '' } = (error.cause ?? {}) as NodeJS.ErrnoException;
  const advice = ADVICE[code] ?? 'Check that "incus list" works.';
  throw new IncusError(`${error.message}\n${advice}`, error.status, { cause: error.cause });
}
