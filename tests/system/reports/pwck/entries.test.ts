import { expect } from 'vitest';
import type { Part } from '../../support/password-reports.ts';
import { caseOf } from '../../support/password-reports.ts';
import type { Line } from '../../support/reports.ts';
import { describeReports } from '../../support/reports.ts';

const CAROL = 'carol:x:5003:0::/:/bin/sh';
const SHADOW = 'carol:*:19000::::::';
const FILES = ['/srv/passwd', '/srv/shadow'];
const text = (lines: readonly string[]) => `${lines.join('\n')}\n`;

const files = (passwd: readonly string[], shadow: readonly string[] = [SHADOW]): Part => ({
  given: async (client) => {
    await client.fs.write('/srv/passwd', text(passwd));
    await client.fs.write('/srv/shadow', text(shadow));
  },
});
const finds = (...lines: Line[]): Part => ({ status: 2, stdout: [...lines, 'pwck: no changes'] });
const kept = (line: string) => `delete line '${line}'? No`;
const homeless = (uid: number, home = '/missing') => files([`carol:x:${uid}:0::${home}:/bin/sh`]);
const noHome = (home = '/missing') => finds(`user 'carol': directory '${home}' does not exist`);
const LONG_NAME = 'c'.repeat(300);

const WARNINGS: readonly (readonly [string, Part, Part])[] = [
  ['a missing group', files(['carol:x:5003:7777::/:/bin/sh']), finds("user 'carol': no group 7777")],
  ['a missing home', homeless(5003), noHome()],
  [
    'a missing shell',
    files(['carol:x:5003:0::/:/missing']),
    finds("user 'carol': program '/missing' does not exist"),
  ],
  [
    'a hash in both files',
    files(['carol:*:5003:0::/:/bin/sh']),
    finds("user carol has an entry in /srv/shadow, but its password field in /srv/passwd is not set to 'x'"),
  ],
  [
    'a change in the future',
    files([CAROL], ['carol:*:99999::::::']),
    finds('user carol: last password change in the future'),
  ],
];

describeReports(
  'pwck',
  '-r reports',
  {
    args: ['-r', ...FILES],
    given: (client) => client.loginDefs.unset('SYS_UID_MIN', 'SYS_UID_MAX', 'NONEXISTENT'),
  },
  [
    ...WARNINGS.flatMap(([name, entry, warning]) => [
      caseOf(name, entry, warning),
      caseOf(`nothing about ${name} under -q`, entry, { args: ['-q', '-r', ...FILES] }),
    ]),
    ...[100, 1000].map((uid) => caseOf(`the missing home of UID ${uid}`, homeless(uid), noHome())),
    ...[101, 999].map((uid) => caseOf(`nothing about the home of system UID ${uid}`, homeless(uid))),
    caseOf('a missing home of one letter', homeless(5003, 'q'), noHome('q')),
    caseOf('a missing home that NONEXISTENT does not name', homeless(5003), noHome(), {
      given: (client) => client.loginDefs.set({ NONEXISTENT: '/other' }),
    }),
    caseOf('nothing about NIS lines', files([CAROL, '-mallory', '+trent'], [SHADOW, '-eve', '+peggy'])),
    caseOf(
      'a bad line in passwd',
      files(['junk', CAROL]),
      finds('invalid password file entry', kept('junk')),
    ),
    caseOf(
      'a bad line in shadow',
      files([CAROL], ['junk', SHADOW]),
      finds('invalid shadow password file entry', kept('junk')),
    ),
    caseOf(
      'both entries of a user in passwd',
      files([CAROL, `${CAROL.replace('5003', '5004')}`]),
      finds(
        'duplicate password entry',
        kept(CAROL),
        'duplicate password entry',
        kept(CAROL.replace('5003', '5004')),
      ),
    ),
    caseOf(
      'both entries of a user in shadow',
      files([CAROL], [SHADOW, SHADOW]),
      finds('duplicate shadow password entry', kept(SHADOW), 'duplicate shadow password entry', kept(SHADOW)),
    ),
    caseOf(
      'a user whom shadow lacks',
      files([CAROL, 'dave:x:5004:0::/:/bin/sh']),
      finds('no matching password file entry in /srv/shadow', "add user 'dave' in /srv/shadow? No"),
    ),
    caseOf(
      'a user whom passwd lacks',
      files([CAROL], [SHADOW, 'dave:*:::::::']),
      finds('no matching password file entry in /srv/passwd', kept('dave:*:::::::')),
    ),
    caseOf(
      'a bad name',
      files([`~${CAROL}`], [`~${SHADOW}`]),
      finds("invalid user name '~carol': use --badname to ignore"),
    ),
    caseOf(
      'an overlong name, for which --badname is no remedy',
      files([CAROL.replace('carol', LONG_NAME)], [SHADOW.replace('carol', LONG_NAME)]),
      finds(new RegExp(`^invalid user name '${LONG_NAME}'$`)),
    ),
    caseOf(
      'the UID that stands for none',
      files(['carol:x:4294967295:0::/:/bin/sh']),
      finds("invalid user ID '4294967295'"),
    ),
  ],
);

const leaves = (path: string, ...lines: string[]): Part => ({
  also: async (client) => expect(await client.fs.read(path)).toBe(text(lines)),
});
const deletes = (fault: string, line: string): Part => ({
  status: 2,
  stdout: [fault, `delete line '${line}'? pwck: the files have been updated`],
});

describeReports('pwck', 'repairs', { args: FILES, options: { input: 'y\n' } }, [
  caseOf(
    'a double entry in passwd, and checks the deleted one no further',
    files(['carol:x:5004:7777::/:/bin/sh', CAROL]),
    deletes('duplicate password entry', 'carol:x:5004:7777::/:/bin/sh'),
    leaves('/srv/passwd', CAROL),
  ),
  caseOf(
    'a double entry in shadow, and checks the deleted one no further',
    files([CAROL], ['carol:*:99999::::::', SHADOW]),
    deletes('duplicate shadow password entry', 'carol:*:99999::::::'),
    leaves('/srv/shadow', SHADOW),
  ),
  caseOf(
    'a passwd that has no shadow',
    { args: ['/srv/passwd'] },
    files(['junk', CAROL]),
    deletes('invalid password file entry', 'junk'),
    leaves('/srv/passwd', CAROL),
  ),
  caseOf(
    'the order of a passwd that has no shadow',
    { args: ['-s', '/srv/passwd'] },
    files([CAROL, 'dave:x:5000:0:::']),
    leaves('/srv/passwd', 'dave:x:5000:0:::', CAROL),
  ),
]);
