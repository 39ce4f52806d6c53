import type {
  ExpectedChanges,
  GroupEntry,
  PasswdEntry,
  ShadowEntry,
  ShadowRole,
} from 'shadow-test-framework';

interface Account {
  passwd?: Partial<PasswdEntry>;
  shadow?: Partial<ShadowEntry>;
  /** `null` for a user without a group of its own. */
  group?: Partial<GroupEntry> | null;
  subids?: boolean;
}

/** For `toChangeOnly`: one new user with these fields, by default with its own group and subordinate IDs. */
export function added(
  { passwd, shadow, group, subids = true }: Account = {},
  name = 'tuser',
): ExpectedChanges {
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
export function removed({ group = true } = {}, name = 'tuser'): ExpectedChanges {
  const gone = { removed: [name] };
  return {
    passwd: gone,
    shadow: gone,
    subuid: gone,
    subgid: gone,
    ...(group && { group: gone, gshadow: gone }),
  };
}

/**
 * The security releases 4.13.1 and 4.17.5, as Debian ships them in binary and source packages, for a known bug's
 * `only` or `unless`. They parse --root and --prefix in another way than upstream's repository does.
 */
export const DEBIAN_OPTION_PARSING = /^(1:)?4\.(13\.1|17\.5)\b/;

/** Installs a shell script, with the folders above it. */
export async function installScript(client: ShadowRole, path: string, body: string): Promise<void> {
  await client.fs.mkdir(path.slice(0, path.lastIndexOf('/')));
  await client.fs.write(path, `#!/bin/sh\n${body}\n`, { mode: 0o755 });
}

/** Appends a second copy of an account's line. */
export async function duplicateEntry(client: ShadowRole, file: string, name: string): Promise<void> {
  const lines = (await client.fs.read(file)).split('\n');
  await client.fs.append(file, `${lines.find((line) => line.startsWith(`${name}:`))}\n`);
}

/** A password that pam_pwquality accepts. */
export const BATCH_PASSWORD = 'Marble-47-quiver';

/** One line of input for newusers. */
export function batchLine(fields: Partial<Record<keyof PasswdEntry, string | number>> = {}): string {
  const { name = 'tuser', password = BATCH_PASSWORD, uid, gid, gecos, home, shell } = fields;
  return `${[name, password, uid, gid, gecos, home, shell].join(':')}\n`;
}
