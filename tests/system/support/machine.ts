import type { CommandResult, ShadowRole } from 'shadow-test-framework';
import { batchLine } from './users.ts';

/** A command that rewrites account files of the accounts that `seed` adds. */
export interface Writer {
  readonly argv: readonly string[];
  readonly input?: string;
  /** Its exit status when it cannot lock its first file. */
  readonly unlockable: number;
}

/** One command of each program that changes accounts without asking anything. They work one after another. */
export const WRITERS: readonly Writer[] = [
  { argv: ['useradd', '-G', 'team', 'tuser'], unlockable: 10 },
  { argv: ['usermod', '-l', 'carol', 'alice'], unlockable: 1 },
  { argv: ['chage', '-M', '30', 'bob'], unlockable: 1 },
  { argv: ['passwd', '-l', 'bob'], unlockable: 5 },
  { argv: ['chpasswd', '-e'], input: 'bob:*\n', unlockable: 1 },
  { argv: ['chsh', '-s', '/bin/bash', 'bob'], unlockable: 1 },
  { argv: ['userdel', 'bob'], unlockable: 1 },
  { argv: ['newusers'], input: batchLine({ name: 'batch' }), unlockable: 1 },
  { argv: ['groupadd', 'band'], unlockable: 10 },
  { argv: ['groupmod', '-n', 'visitors', 'guests'], unlockable: 10 },
  { argv: ['gpasswd', '-a', 'root', 'team'], unlockable: 1 },
  { argv: ['chgpasswd', '-e'], input: 'team:*\n', unlockable: 1 },
  { argv: ['groupdel', 'crew'], unlockable: 10 },
];

/** What a test that runs all of `WRITERS` requires. */
export const ALL_WRITERS: readonly string[] = [...WRITERS.map(({ argv }) => argv[0] as string), 'gshadow'];

/** Runs one of them. */
export function runWriter(client: ShadowRole, { argv, input = '' }: Writer): Promise<CommandResult> {
  return client.exec(argv, { input });
}

/** Mounts something on `path` until the test ends. A mount that stayed would cost the next test a new host. */
export async function mount(client: ShadowRole, path: string, ...args: string[]): Promise<void> {
  await client.exec(['mount', ...args, path]);
  client.host.defer(() => client.host.query('exec umount --lazy "$1"', [path]));
}
