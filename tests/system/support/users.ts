import type { GroupEntry, PasswdEntry, ShadowEntry, ShadowRole } from 'shadow-test-framework';

interface Account {
  passwd?: Partial<PasswdEntry>;
  shadow?: Partial<ShadowEntry>;
  /** `null` for a user without a group of its own. */
  group?: Partial<GroupEntry> | null;
  subids?: boolean;
}

/** For `toChangeOnly`: one new user with these fields, by default with its own group and subordinate IDs. */
export function added({ passwd, shadow, group, subids = true }: Account = {}, name = 'tuser') {
  return {
    passwd: { added: [{ name, ...passwd }] },
    shadow: { added: [{ name, ...shadow }] },
    ...(group !== null && {
      group: { added: [{ name, ...group }] },
      gshadow: { added: [group?.name ?? name] },
    }),
    ...(subids && { subuid: { added: [name] }, subgid: { added: [name] } }),
  };
}

/** For `toChangeOnly`: the user is gone from every file, and so is its group unless `group` is false. */
export function removed({ group = true } = {}, name = 'tuser') {
  const gone = { removed: [name] };
  return {
    passwd: gone,
    shadow: gone,
    subuid: gone,
    subgid: gone,
    ...(group && { group: gone, gshadow: gone }),
  };
}

/** A `knownBug` that docs/findings describes. */
export function finding(slug: string, versions = '>=4.13.0') {
  return { ticket: `finding#${slug}`, versions };
}

/** The two packages that were seen to read `--root` and `--prefix` differently from the release. */
export const PATCHED = '4.13.1 || 4.17.5';
/** Every other version. */
export const UNPATCHED = '<4.13.1 || >4.13.1 <4.17.5 || >4.17.5';

/** Installs a shell script, with the folders above it. */
export async function installScript(client: ShadowRole, path: string, body: string) {
  await client.fs.mkdir(path.slice(0, path.lastIndexOf('/')));
  await client.fs.write(path, `#!/bin/sh\n${body}\n`, { mode: 0o755 });
}

/** Appends a second copy of an account's line. */
export async function duplicateEntry(client: ShadowRole, file: string, name: string) {
  const lines = (await client.fs.read(file)).split('\n');
  await client.fs.append(file, `${lines.find((line) => line.startsWith(`${name}:`))}\n`);
}

/** Makes an account file unwritable even for root: a folder takes the name of its next version. */
export async function blockWriting(client: ShadowRole, file: string) {
  // From 4.20 on that name is random, so the folder takes the backup's.
  const path = `/etc/${file}${(await client.satisfies('<4.20.0')) ? '+' : '-'}`;
  await client.fs.rm(path);
  await client.fs.mkdir(path);
}

/** The account files, with the status for a failure on each in useradd and userdel. */
export const FILE_STATUSES = [
  { file: 'passwd', status: 1, requires: [] },
  { file: 'shadow', status: 1, requires: [] },
  { file: 'group', status: 10, requires: [] },
  { file: 'gshadow', status: 10, requires: ['gshadow'] },
  { file: 'subuid', status: 16, requires: ['subids'] },
  { file: 'subgid', status: 18, requires: ['subids'] },
];

/** A password that pam_pwquality accepts. */
export const BATCH_PASSWORD = 'Marble-47-quiver';

/** One line of input for newusers. */
export function batchLine(fields: Partial<Record<keyof PasswdEntry, string | number>> = {}) {
  const { name = 'tuser', password = BATCH_PASSWORD, uid, gid, gecos, home, shell } = fields;
  return `${[name, password, uid, gid, gecos, home, shell].join(':')}\n`;
}
