import type { Connection } from '../../transport/connection.ts';
import { InfrastructureError, messageOf, UsageError } from '../../transport/errors.ts';
import { newMarker } from '../../transport/idle-shell.ts';
import { quoteAll } from '../../transport/quote.ts';
import { Remote } from '../../transport/remote.ts';
import type { EngineInfo } from '../engine.ts';
import { admit, type Identity } from './identity.ts';
import type { ContainerAccess, HostEntry } from './inventory.ts';
import { HostLock } from './lock.ts';
import { logIn } from './ssh-login.ts';

// As in a container: programs speak English, and those for root are on the PATH.
const ENVIRONMENT =
  'unset LANG LANGUAGE LC_ALL LC_MESSAGES; export PATH="$PATH:/usr/local/sbin:/usr/sbin:/sbin"';

/** A host of an `mhc.yaml` that answers and may be tested. Nothing may change on it until `lock` is taken. */
export interface ExistingHost {
  /** What the file says about it. */
  readonly entry: HostEntry;
  /** What tells it from other machines. */
  readonly identity: Identity;
  /** The address that it was reached at, as it sees it. */
  readonly address: string | undefined;
  /** `NAME=VALUE` of a variable that every process of this connection inherits. */
  readonly marker: string;
  /** The way to run things on it. */
  readonly remote: Remote;
  /** The right to use it. */
  readonly lock: HostLock;
}

/** What connecting needs from the run. */
export interface ConnectContext {
  /** Finds the engine of a container. */
  readonly engine: (access: ContainerAccess) => Promise<EngineInfo>;
  /** Tells the user something. */
  readonly notify: (text: string) => void;
}

/** Connects to a host, and refuses the machine that runs the tests. */
export function connectHost(entry: HostEntry, context: ConnectContext): Promise<ExistingHost> {
  return onHost(entry, async () => {
    const { connection, address } = await reach(entry, context);
    try {
      const identity = await admit(connection);
      const marker = `SHADOW_TEST_OWNER=${newMarker()}`;
      const remote = new Remote(marked(connection, marker), entry.timeoutMs);
      const lock = await HostLock.open(connection);
      return { entry, identity, address: address ?? identity.address, marker, remote, lock };
    } catch (error) {
      connection.close();
      throw error;
    }
  });
}

/** Runs `work`, and names the host and its line in any error. */
export async function onHost<T>({ hostname, place }: HostEntry, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const text = `${hostname} (${place}): ${messageOf(error)}`;
    throw error instanceof UsageError ? new UsageError(text) : new InfrastructureError(text);
  }
}

async function reach(
  { access }: HostEntry,
  { engine, notify }: ConnectContext,
): Promise<{ connection: Connection; address?: string | undefined }> {
  if (access.type === 'ssh') return { connection: await logIn(access, notify) };
  const { attachToContainer } = await import('./exec-connection.ts');
  return attachToContainer(await engine(access), access);
}

function marked(connection: Connection, marker: string): Connection {
  return {
    open(commandLine, pty) {
      const script = `${ENVIRONMENT} ${marker}; ${commandLine}`;
      return connection.open(`exec ${quoteAll(['/bin/sh', '-c', script])}`, pty);
    },
    close: () => connection.close(),
    get loss() {
      return connection.loss ?? null;
    },
  };
}
