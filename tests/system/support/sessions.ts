import type { CommandResult, ShadowRole } from 'shadow-test-framework';
import { addUser } from './passwords.ts';

/** A login shell that reports the session it was given and ends. It reads no profile. */
export const PROBE = '/srv/probe';

const REPORT = `echo "@shell=$0"
echo "@args=$*"
echo "@user=$(id -un)"
echo "@group=$(id -gn)"
echo "@groups=$(id -Gn)"
echo "@cwd=$(pwd)"
env | sed 's/^/@env /'
`;

/** Installs the reporting shell at `path`, and lists it in /etc/shells. */
export async function installProbe(client: ShadowRole, path = PROBE) {
  await client.fs.write(path, `#!/bin/sh\n${REPORT}`, { mode: 0o755 });
  await client.fs.append('/etc/shells', `${path}\n`);
}

/** Adds tuser with a home, and the reporting shell as its login shell. */
export async function addProbedUser(client: ShadowRole, ...args: string[]) {
  await installProbe(client);
  await addUser(client, 'tuser', '-m', '-d', '/home/tuser', '-s', PROBE, ...args);
}

/** What the reporting shell printed, or `null` if it never ran. */
export function sessionOf({ stdout }: CommandResult) {
  const pairs = (pattern: RegExp): Record<string, string | undefined> =>
    Object.fromEntries([...stdout.matchAll(pattern)].map(([, key, value]) => [key, value]));
  const { shell, args, user, group, groups, cwd } = pairs(/@(\w+)=([^\r\n]*)/g);
  if (shell === undefined) return null;
  return {
    shell,
    args,
    user,
    group,
    groups: groups?.split(' ').sort(),
    cwd,
    env: pairs(/@env (\w+)=([^\r\n]*)/g),
  };
}

/** Waits until job control has stopped a process, or until it sleeps in a call such as read or wait. */
export async function untilProcessIs(client: ShadowRole, pid: number, state: 'stopped' | 'sleeping') {
  await client.run(`until grep -q '^State:.*${state}' /proc/${pid}/status; do :; done`);
}
