import type { ShadowRole } from 'shadow-test-framework';

/** SHA-512 of `old-secret`: the password of alice, bob and team. */
export const OLD_HASH =
  '$6$oldsalt0$diiVYUotPU/KhXV8Ujh9cjyS9zV7yI4Pm8jEacvi.z8hL1N7DluSCQJjQ2LcWjTlpT.SpT8KcW0ddI2EYOsuw.';
/** SHA-512 of `new-secret`. */
export const NEW_HASH =
  '$6$newsalt0$pYwuQpVm2.hCwR8nmi5VDPJ83G/WHL.nrnplWLFZcBkL5J8ul8SMawZChtHYQPJIiX.HxTUTEHfpa8rUisKej.';

/** Lines that make group too large for `execWithLittleSpace`. */
export const FILLER_GROUPS: readonly string[] = Array.from(
  { length: 3000 },
  (_, n) => `filler-group-${n}:x:${20_000 + n}:`,
);

/** The name of an account file in /etc. */
export type AccountFileName = 'passwd' | 'shadow' | 'group' | 'gshadow' | 'subuid' | 'subgid';
type Lines = Partial<Record<AccountFileName, string | readonly string[]>>;

const APPEND_IF_KEPT =
  'while [ $# -gt 0 ]; do [ ! -f "$1" ] || printf "%s\\n" "$2" >> "$1" || exit; shift 2; done';

/** Appends lines to those of the account files that the host, or the tree at `root`, keeps. */
export async function addLines(client: ShadowRole, lines: Lines, root = '') {
  const pairs = Object.entries(lines).flatMap(([file, text]) => [
    `${root}/etc/${file}`,
    [text].flat().join('\n'),
  ]);
  await client.exec(['sh', '-c', APPEND_IF_KEPT, 'addLines', ...pairs]);
}

/**
 * Adds alice (5001) and bob (5002), each with a group of their own, and the groups team (6001, with alice),
 * crew (6002, with bob) and guests (6003, empty). The lines are written directly, so that they are the same
 * on every host and a fault in useradd does not fail the tests of other programs.
 */
export function seed(client: ShadowRole, root = '') {
  const lines = {
    passwd: ['alice:x:5001:5001:Alice:/home/alice:/bin/sh', 'bob:x:5002:5002:Bob:/home/bob:/bin/sh'],
    shadow: [`alice:${OLD_HASH}:19000::90:7:::`, `bob:${OLD_HASH}:19000::90:7:14:25000:`],
    group: ['alice:x:5001:', 'bob:x:5002:', 'team:x:6001:alice', 'crew:x:6002:bob', 'guests:x:6003:'],
    gshadow: ['alice:!::', 'bob:!::', `team:${OLD_HASH}::alice`, 'crew:!::bob', 'guests:!::'],
  };
  return addLines(client, lines, root);
}

/** Makes a tree for `--prefix` and `--root` that has the seeded accounts. The host does not get them. */
export async function seedTree(client: ShadowRole) {
  const root = await client.createTree();
  await seed(client, root);
  return root;
}

async function rewriteEntry(client: ShadowRole, file: AccountFileName, name: string, replacement: string[]) {
  const lines = (await client.fs.read(`/etc/${file}`)).split('\n');
  const index = lines.findIndex((line) => line.startsWith(`${name}:`));
  if (index < 0) throw new Error(`/etc/${file} has no entry for ${name}.`);
  lines.splice(index, 1, ...replacement);
  await client.fs.write(`/etc/${file}`, lines.join('\n'));
}

/** Puts `line` in the place of the entry of the same name. */
export function replaceEntry(client: ShadowRole, file: AccountFileName, line: string) {
  return rewriteEntry(client, file, line.slice(0, line.indexOf(':')), [line]);
}

/** Takes one entry out of one file, and leaves its mirror alone. */
export function dropEntry(client: ShadowRole, file: AccountFileName, name: string) {
  return rewriteEntry(client, file, name, []);
}

/** Makes the host one that does not keep `file`. */
export async function dropFile(client: ShadowRole, file: AccountFileName) {
  await client.loginDefs.unset('FORCE_SHADOW');
  await client.fs.rm(`/etc/${file}`);
}

/** Makes a host's own groups acceptable to grpck. Some systems, such as Alpine, list a member who is no user. */
export async function dropUnknownMembers(client: ShadowRole): Promise<void> {
  const accounts = await client.accounts();
  const isUser = (name: string): boolean => accounts.user(name) !== null;
  for (const file of ['group', 'gshadow'] as const) {
    const text = accounts.text[file] ?? '';
    const cleaned = text.replaceAll(/(?<=:)[^:\n]+$/gm, (list) => list.split(',').filter(isUser).join(','));
    if (cleaned !== text) await client.fs.write(`/etc/${file}`, cleaned);
  }
}

/** The change that gives each of these groups these members, in group and gshadow alike. */
export function members(lists: Record<string, string[]>) {
  const changed = Object.fromEntries(Object.entries(lists).map(([name, list]) => [name, { members: list }]));
  return { group: { changed }, gshadow: { changed } };
}

/** The change that renames alice and keeps every other field. */
export function renamedAlice(name: string) {
  return {
    passwd: {
      removed: ['alice'],
      added: [
        { name, password: 'x', uid: 5001, gid: 5001, gecos: 'Alice', home: '/home/alice', shell: '/bin/sh' },
      ],
    },
    shadow: {
      removed: ['alice'],
      added: [{ name, password: OLD_HASH, lastChange: 19000, maxDays: 90, warnDays: 7, expire: null }],
    },
    ...members({ team: [name] }),
  };
}

/** Seeds the host and a tree alike, runs `action` with the tree's path, and gives what changed in each. */
export async function changesInBoth(client: ShadowRole, action: (root: string) => Promise<unknown>) {
  await seed(client);
  const root = await client.createTree();
  let tree = {};
  const host = await client.changes(async () => {
    tree = await client.changes(() => action(root), { root });
  });
  return { host, tree };
}
