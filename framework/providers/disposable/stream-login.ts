import type { Duplex, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';

import { excerpt, InfrastructureError, messageOf } from '../../common/errors.ts';
import { loadScript } from '../../common/script.ts';
import { within } from '../../engine/client.ts';
import { type Exec, STATE_DIR } from '../../engine/container.ts';
import type { SshConnection } from '../../transport/ssh-connection.ts';
import { type DirectPipes, openDirectLink } from './direct-link.ts';

const LOGIN_TIMEOUT_MS = 60_000;
const STDERR_WAIT_MS = 2000;

/** The host at the other end of a stream. */
export interface LoginTarget {
  /** Its name in the topology. */
  readonly hostname: string;
  /** What it is, for an error, as in "a container of IMAGE". */
  readonly description: string;
  /** How long each step of the login may take. A minute by default. */
  readonly timeoutMs?: number;
  /** Those that `sshdCommand` was given. */
  readonly pipes?: DirectPipes | undefined;
  /** Why it is not running well, or `null` when it is. */
  diagnose(): Promise<string | null>;
  /** Why the connection broke later on, or `null` when that is not known. */
  explainLoss(): Promise<string | null>;
  /** Is given the stream that carries the connection, once that is up. */
  onLogin?(link: Duplex): void;
}

/** The command that checks a host and then becomes its sshd. Run it as root, once `STATE_DIR` exists. */
export function sshdCommand(needs: readonly string[], pipes?: DirectPipes): string[] {
  const connect = loadScript(import.meta.url, 'connect.sh');
  const preflight = loadScript(import.meta.url, 'preflight.sh');
  return ['/bin/sh', '-c', connect, 'sh', STATE_DIR, pipes?.stem ?? '', preflight, ...needs];
}

/** Loads ssh2, which is slow. Call it while a host starts. */
export async function loadSsh(): Promise<
  typeof import('../../transport/keys.ts') & typeof import('../../transport/ssh-connection.ts')
> {
  const [keys, connection] = await Promise.all([
    import('../../transport/keys.ts'),
    import('../../transport/ssh-connection.ts'),
  ]);
  return { ...keys, ...connection };
}

/** Logs in over the streams of `sshdCommand`. No port is open, and both keys live only as long as the host. */
export async function logInOverStream(
  { stream, stderr }: Pick<Exec, 'stream' | 'stderr'>,
  target: LoginTarget,
): Promise<SshConnection> {
  const { hostname, description, timeoutMs = LOGIN_TIMEOUT_MS } = target;
  const errorOutput = text(stderr).catch(() => '');
  const ssh = await loadSsh();
  const [clientKey, hostKey] = [ssh.generateKeyPair(), ssh.generateKeyPair()];
  const config = {
    username: 'root',
    privateKey: clientKey.private,
    hostVerifier: (key: Buffer) => key.equals(hostKey.blob),
    readyTimeout: timeoutMs,
  };
  try {
    // Nothing is sent before this: Podman drops the last output of a program that ends with input unread.
    await within(timeoutMs, firstOutput(stream));
    const direct = target.pipes && (await openDirectLink(target.pipes, stream));
    const hostKeyLine = hostKey.private.replaceAll('\n', String.raw`\n`);
    stream.write(`${clientKey.public}\n${hostKeyLine}\n${direct ? 'direct' : 'relayed'}\n`);
    const sock = direct ?? stream;
    const connection = await ssh.SshConnection.connect(hostname, { ...config, sock }, () =>
      target.explainLoss(),
    );
    target.onLogin?.(sock);
    return connection;
  } catch (error) {
    const printed = excerpt(await within(STDERR_WAIT_MS, errorOutput).catch(() => '')).trim();
    const cause = printed || ((await target.diagnose()) ?? messageOf(error));
    throw new InfrastructureError(
      `Cannot log in to ${description}: ${cause}\nSee docs/images.md for what an image needs.`,
      { cause: error },
    );
  }
}

/** Waits for the line by which a script says that it is ready, and then pauses the stream. */
export function firstOutput(stream: Readable): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error('the script ended without any output'));
    if (stream.destroyed) fail();
    stream.once('close', fail);
    stream.once('data', () => {
      stream.pause();
      resolve();
    });
  });
}
