import { ACCOUNT_FILES } from '../../accounts/entries.ts';
import { quote } from '../../transport/quote.ts';
import type { Dice } from './dice.ts';
import { lineOf, type Step } from './step.ts';
import { HASH, ODD_NAMES } from './values.ts';

/** The folder for `--prefix` and `--root`. */
export const TREE = '/srv/tree';

/** Makes that folder a copy of the host's accounts. */
export const MAKE_TREE: string = `mkdir -p ${TREE}/etc ${TREE}/var/mail; cp -a /home ${TREE}; (cd /etc; cp -a ${ACCOUNT_FILES.join(' ')} login.defs default skel ${TREE}/etc)`;

/** Whether one of the steps makes that folder. */
export function makesTree(steps: readonly Step[]): boolean {
  return steps.some((step) => lineOf(step) === MAKE_TREE);
}

/** Whether the steps use that folder without making it, and so would wait a quarter of a minute for its locks. */
export function lacksTree(steps: readonly Step[]): boolean {
  return !makesTree(steps) && steps.some((step) => lineOf(step).includes(TREE));
}

/** The shell's words that add a line to a file. */
export function append(file: string, line: string): string {
  return `printf '%s\\n' ${quote(line)} >>${file}`;
}

/** The commands that make the accounts which a sequence starts with. They need none of shadow's programs. */
export function firstAccounts(hasGshadow: boolean, hasOddOnes: boolean): string[] {
  const group = (name: string, gid: number, admins: string = '', members: string = ''): string[] => [
    append('/etc/group', `${name}:x:${gid}:${members}`),
    ...(hasGshadow ? [append('/etc/gshadow', `${name}:!:${admins}:${members}`)] : []),
  ];
  const user = (name: string, id: number, comment: string, rest: string): string[] => [
    append('/etc/passwd', `${name}:x:${id}:${id}:${comment}:/home/${name}:/bin/sh`),
    append('/etc/shadow', `${name}:${rest}`),
    ...group(name, id),
  ];
  const subids = (owner: string | number, first: number): string[] =>
    ['subuid', 'subgid'].map((file) => append(`/etc/${file}`, `${owner}:${first}:1000`));
  const oddOnes = [
    ...ODD_NAMES.map((name, at) => user(name, 2003 + at, '', `${HASH}:19000::::::`)),
    subids(2002, 600000),
    subids(2003, 601000),
  ];
  return [
    user('alice', 2001, 'Alice A,1,2,3', `${HASH}:19000:0:99999:7:::`),
    user('bob', 2002, 'Bob', `!${HASH}:19000:2:90:7:30:30000:`),
    group('team', 2100, 'alice', 'alice,bob'),
    group('crew', 2101),
    subids('alice', 500000),
    ['mkdir /home/alice', 'echo text >/home/alice/file', 'chown -R 2001:2001 /home/alice'],
    ...(hasOddOnes ? oddOnes : []),
  ].map((commands) => commands.join('; '));
}

/** A command that makes the start less tidy. */
export function disorder(dice: Dice): string {
  const file = `/etc/${dice.pick(ACCOUNT_FILES)}`;
  const name = dice.pick(['alice', 'bob', 'team']);
  const field = dice.pick(['', '', '0', '-1', 'x', '!', ' 1', '4294967295', '99999999999999999999']);
  const skipped = dice.pick([1, 1, 2, 3, 4, 5, 6, 7]);
  return dice.pick([
    `rm -f /etc/${dice.pick(['shadow', 'gshadow', 'subuid', 'subgid', 'login.defs', 'default/useradd', 'shells'])}`,
    `: >/etc/${dice.pick(['gshadow', 'subuid', 'subgid', 'login.defs'])}`,
    append(
      file,
      dice.pick([
        '',
        '# comment',
        '+',
        '+::::::',
        '-bob',
        'broken',
        'a:b:c:d:e:f:g:h:i:j',
        'ghost:x:2200:absent',
      ]),
    ),
    `printf %s "$(cat ${file})" >${file}.new; cat ${file}.new >${file}; rm ${file}.new`,
    `sed -i '/^${name}:/${dice.pick(['d', 'p', 's/$/,/', 's/$/:/', 's/:[^:]*$//'])}' ${file}`,
    `sed -i -E 's/^(${name}:([^:]*:){${skipped - 1}})[^:]*/\\1${field}/' ${file}`,
    `printf '%s:x:2300:%s\\n' large "$(seq -s , -f member%g 1500)" >>/etc/group`,
    // No process has this ID. A lock that is held would only make programs wait.
    `printf '4194304\\0' >${file}.lock`,
    `chmod ${dice.pick(['600', '400', '640'])} ${file}`,
    `echo mail >/var/mail/alice; chown ${dice.pick(['2001', '0'])} /var/mail/alice`,
    `${dice.pick(['ln -s file', 'ln -s /home/alice/file', 'ln /home/alice/file', 'mkfifo', 'mkdir -m 2750'])} ${dice.pick(['/home/alice', '/etc/skel'])}/more`,
    `mkdir /home/${dice.pick(['bob', 'carol', 'new'])}`,
    ': >/var/log/lastlog; : >/var/log/faillog',
    // These hold a record for each of the ordinary IDs.
    'yes | head -c 900000 | tee /var/log/lastlog >/var/log/faillog',
  ]);
}
