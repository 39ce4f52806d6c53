import { readFileSync, statSync } from 'node:fs';
import { text } from 'node:stream/consumers';

import { clearTimeout, setTimeout } from '../../common/clock.ts';
import type { Connection } from '../../transport/connection.ts';
import { InfrastructureError, excerpt, UsageError } from '../../common/errors.ts';
import { inPosixShell } from '../../transport/idle-shell.ts';
import { loadScript } from '../../common/script.ts';

// The kernel gives its first PID namespace this fixed number.
const FIRST_PID_NAMESPACE = 'pid:[4026531836]';
const ANSWER_MS = 60_000;
// Commands get their input through the login shell. This line does nothing if a shell runs it instead.
const INPUT = 'true';

/** What tells one machine from another. A field that cannot be read is empty. */
export interface Identity {
  /** The kernel's boot ID, which its containers share. */
  readonly boot: string;
  /** The device and inode of /etc. */
  readonly etc: string;
  /** Those of /etc/passwd. */
  readonly passwd: string;
}

/** Whether two machines have the same account files. */
export function shareAccounts(one: Identity, other: Identity): boolean {
  if (one.boot !== '' && other.boot !== '' && one.boot !== other.boot) return false;
  return (['etc', 'passwd'] as const).some((field) => one[field] !== '' && one[field] === other[field]);
}

/** Whether a host is this machine, or the machine around the container that this process runs in. */
export function isLocal(host: Identity & { readonly pids: string }, local: Identity): boolean {
  const isKernelHost = host.boot !== '' && host.boot === local.boot && host.pids === FIRST_PID_NAMESPACE;
  return isKernelHost || shareAccounts(host, local);
}

/** What a host says about itself and about the login. */
export interface CheckedHost extends Identity {
  /** The login's `SSH_CONNECTION`: the addresses and ports of the client and the server. */
  readonly ssh: string;
  /** Whether the login has UID 0. */
  readonly isRoot: boolean;
}

/** Asks a host who it is, and refuses one that must not or cannot be tested. Nothing is written to it. */
export async function checkHost(connection: Connection, needsRoot: boolean = true): Promise<CheckedHost> {
  const channel = await connection.open(inPosixShell(loadScript(import.meta.url, 'identify.sh')));
  let isLate = false;
  const timer = setTimeout(() => {
    isLate = true;
    connection.close();
  }, ANSWER_MS);
  channel.stdin.end(`${INPUT}\n`);
  const [output, complaints] = await Promise.all([text(channel.stdout), text(channel.stderr), channel.ended])
    .catch((error: unknown) => {
      throw isLate
        ? new InfrastructureError(
            `Root's shell did not answer within ${ANSWER_MS / 1000} s. See its start-up files.`,
          )
        : error;
    })
    .finally(() => clearTimeout(timer));
  const answers = new Map([...output.matchAll(/^(\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]));
  const get = (name: string): string => answers.get(name)?.trim() ?? '';
  if (!answers.has('missing'))
    throw new InfrastructureError(
      `Its login shell does not run /bin/sh. See the shell's start-up files. ${excerpt(output + complaints)}`.trim(),
    );

  const host = { boot: get('boot'), etc: get('etc'), passwd: get('passwd'), pids: get('pids') };
  if (isLocal(host, localIdentity())) {
    throw new UsageError(
      'It is the machine that runs the tests, whose accounts they would change. Use a VM or a container.',
    );
  }
  if (get('kernel') !== 'Linux') throw new UsageError('It does not run Linux.');
  const isRoot = get('uid') === '0';
  if (needsRoot && !isRoot)
    throw new UsageError(
      `The login has UID ${get('uid')}. Tests need root: set conn.user, or over SSH conn.sudo to true.`,
    );
  if (get('input') !== INPUT)
    throw new InfrastructureError(
      `A start-up file of ${isRoot ? "root's" : "the user's"} shell reads standard input. Let it do so only in an interactive shell.`,
    );
  if (get('missing') !== '')
    throw new InfrastructureError(`Install these programs on it: ${get('missing')}.`);
  if (host.etc === '')
    throw new InfrastructureError(`It cannot be identified: ${excerpt(complaints).trim()}`);
  return { ...host, ssh: get('ssh'), isRoot };
}

function localIdentity(): Identity {
  const attempt = (read: () => string): string => {
    try {
      return read();
    } catch {
      return '';
    }
  };
  const inode = (path: string): string =>
    attempt(() => {
      const { dev, ino } = statSync(path, { bigint: true });
      return `${dev}:${ino}`;
    });
  const boot = attempt(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim());
  // Another system cannot be the Linux host, whatever its inodes are.
  return {
    boot: process.platform === 'linux' ? boot : process.platform,
    etc: inode('/etc'),
    passwd: inode('/etc/passwd'),
  };
}
