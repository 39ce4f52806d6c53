import type { CommandOptions, Program, ShadowRole } from 'shadow-test-framework';
import { batchLine, installScript } from './users.ts';

/** A command that succeeds after `prepare`, and what the tables in common/ expect of it. */
export interface Writer {
  argv: readonly [Program, ...string[]];
  input?: string;
  /** The files that it locks, with its status when one is held. */
  locks: Readonly<Record<string, number>>;
  /** The files that it rewrites. */
  writes: readonly (typeof ALL_FILES)[number][];
  /** Its status when one cannot be written, where that is not the status for its lock. */
  unwritable?: number;
  /** Its status and message for an ordinary user. */
  denied?: readonly [number, string];
  requires?: readonly string[];
}

const USERS = { passwd: 1, shadow: 1 };
const GROUPS = { group: 10, gshadow: 10 };
const SUBIDS = { subuid: 16, subgid: 18 };
/** The six account files. */
export const ALL_FILES = ['passwd', 'shadow', 'group', 'gshadow', 'subuid', 'subgid'] as const;
const each = (status: number, ...files: string[]) => Object.fromEntries(files.map((file) => [file, status]));

/** One command or more for each program that writes account files. */
// oxfmt-ignore
export const WRITERS: readonly Writer[] = [
  { argv: ['useradd', 'added'], locks: { ...USERS, ...GROUPS, ...SUBIDS }, writes: ALL_FILES },
  { argv: ['userdel', 'tuser'], locks: { ...USERS, ...GROUPS, ...SUBIDS }, writes: ALL_FILES },
  { argv: ['usermod', '-l', 'renamed', 'tuser'], locks: { ...USERS, ...GROUPS }, writes: ALL_FILES.slice(0, 4) },
  { argv: ['usermod', '-v', '9000-9009', '-w', '9000-9009', 'tuser'], locks: SUBIDS, writes: ALL_FILES.slice(4), requires: ['subids'], denied: [1, 'Permission denied'] },
  { argv: ['newusers'], input: batchLine({ name: 'added' }), locks: each(1, ...ALL_FILES), writes: ALL_FILES },
  { argv: ['groupadd', 'added'], locks: GROUPS, writes: ['group', 'gshadow'] },
  { argv: ['groupmod', '-n', 'renamed', '-g', '7000', 'tuser'], locks: { ...GROUPS, passwd: 10 }, writes: ['group', 'gshadow', 'passwd'] },
  { argv: ['groupdel', 'team'], locks: GROUPS, writes: ['group', 'gshadow'] },
  { argv: ['groupmems', '-g', 'team', '-a', 'root'], locks: each(2, 'group', 'gshadow'), writes: ['group', 'gshadow'], denied: [3, 'only root'] },
  { argv: ['gpasswd', '-a', 'root', 'team'], locks: each(1, 'group', 'gshadow'), writes: ['group', 'gshadow'] },
  { argv: ['chgpasswd', '-e'], input: 'team:*\n', locks: each(1, 'group', 'gshadow'), writes: ['gshadow'], requires: ['gshadow'] },
  { argv: ['chpasswd', '-e'], input: 'tuser:*\n', locks: USERS, writes: ['shadow'] },
  { argv: ['chage', '-M', '5', 'tuser'], locks: USERS, writes: ['shadow'] },
  { argv: ['passwd', '-d', 'tuser'], locks: { shadow: 5 }, writes: ['shadow'], unwritable: 3, denied: [1, 'Permission denied'] },
  { argv: ['chfn', '-f', 'Name', 'tuser'], locks: { passwd: 1 }, writes: ['passwd'] },
  { argv: ['chsh', '-s', '/bin/false', 'tuser'], locks: { passwd: 1 }, writes: ['passwd'], denied: [1, 'may not change the shell'] },
  { argv: ['vipw'], locks: { passwd: 5 }, writes: ['passwd'] },
  { argv: ['vipw', '-s'], locks: { shadow: 5 }, writes: ['shadow'] },
  { argv: ['vigr'], locks: { group: 5 }, writes: ['group'] },
  { argv: ['vigr', '-s'], locks: { gshadow: 5 }, writes: ['gshadow'], requires: ['gshadow'] },
  { argv: ['pwck', '-s'], locks: each(4, 'passwd', 'shadow'), writes: ['passwd', 'shadow'], unwritable: 5 },
  { argv: ['grpck', '-s'], locks: each(4, 'group', 'gshadow'), writes: ['group', 'gshadow'], unwritable: 5 },
  { argv: ['pwconv'], locks: each(5, 'passwd', 'shadow'), writes: [] },
  { argv: ['pwunconv'], locks: each(5, 'passwd', 'shadow'), writes: ['passwd'], unwritable: 3 },
  { argv: ['grpconv'], locks: each(5, 'group', 'gshadow'), writes: ['group', 'gshadow'], unwritable: 3, requires: ['gshadow'] },
  { argv: ['grpunconv'], locks: each(5, 'group', 'gshadow'), writes: ['group'], unwritable: 3, requires: ['gshadow'] },
];

/** What a host needs for a writer, and for its part that concerns `files`. */
export function needs({ argv, requires = [] }: Writer, ...files: string[]) {
  const optional = { gshadow: 'gshadow', subuid: 'subids', subgid: 'subids' };
  const forFiles = Object.entries(optional).flatMap(([file, need]) => (files.includes(file) ? need : []));
  return [...new Set([argv[0], ...requires, ...forFiles])];
}

/** Splits files into those that every host keeps, gshadow, and the subordinate ID files: one test each. */
export function byAvailability(files: readonly string[]) {
  const kinds = [['passwd', 'shadow', 'group'], ['gshadow'], ['subuid', 'subgid']];
  return kinds.map((kind) => kind.filter((file) => files.includes(file))).filter((kind) => kind.length > 0);
}

/** A writer's command line, for the name of a test. */
export const title = ({ argv }: Writer) => argv.join(' ');

/** Sets the scene for a writer, and gives a function that runs it. `name` takes the place of tuser. */
export async function prepare(client: ShadowRole, writer: Writer, { name = 'tuser', uid = 5000 } = {}) {
  const [program, ...args] = writer.argv;
  // The IDs are out of order, so that pwck and grpck have something to sort.
  await client.groupadd('-g', 6000, 'team');
  await client.useradd('-M', '-u', 5000, '-G', 'team', 'tuser');
  if (name !== 'tuser' || uid !== 5000) {
    const script = `s/tuser/${name}/; s/:5000:5000:/:${uid}:${uid}:/; s/:5000:$/:${uid}:/`;
    await client.run(`cd /etc && sed -i '${script}' $(ls ${ALL_FILES.join(' ')} 2>/dev/null)`);
  }
  if (program.startsWith('vi')) {
    // vipw compares times in seconds to see whether the editor saved.
    await installScript(client, '/srv/editor', 'sed -i /^tuser:/d "$1" && touch -t 200101010000 "$1"');
  }
  if (program === 'groupmems') {
    await client.fs.rm('/etc/pam.d/groupmems');
    await client.fs.write(
      '/etc/pam.d/groupmems',
      'auth required pam_rootok.so\naccount required pam_permit.so\n',
    );
  }
  const [input = '', ...words] = [writer.input ?? '', ...args].map((text) => text.replace('tuser', name));
  return (options: CommandOptions = {}) =>
    client[program](...words, { input, env: { VISUAL: '/srv/editor' }, ...options });
}
