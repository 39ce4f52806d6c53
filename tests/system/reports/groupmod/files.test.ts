import type { ShadowRole } from 'shadow-test-framework';
import { faultsOf, GROUP_FILES, multipleEntries, recordsOf } from '../../support/group-reports.ts';
import { finding } from '../../support/known-bugs.ts';
import { describeReports } from '../../support/reports.ts';
import { addLines, OLD_HASH, seed } from '../../support/seeded-accounts.ts';
import { renamedTeam, stepsOf } from './records.ts';

const { locked, unopenable, unwritable, stuck, duplicate, unprepared } = faultsOf('groupmod');
const { done, failed, whole } = stepsOf({ name: 'band', gid: 7000 });
const ALL_FAILED = [failed('passwd'), failed('gshadow'), failed('group')];
const NOTHING_DONE = recordsOf(...ALL_FAILED);
const RENAMED = renamedTeam(7000, OLD_HASH);
const FILES = ['group', 'gshadow', 'passwd'] as const;

async function seedWithCarol(client: ShadowRole) {
  await seed(client);
  await addLines(client, { passwd: 'carol:x:5003:6001::/:/bin/sh' });
}

const args = ['-n', 'band', '-g', 7000, 'team'];

describeReports('groupmod', 'reports', { given: seedWithCarol, args, status: 10, requires: 'gshadow' }, [
  ...FILES.map(locked),
  ...GROUP_FILES.map((file) => ({
    ...unopenable(file),
    ...recordsOf({ log: `cannot open /etc/${file}` }, ...ALL_FAILED),
  })),
  { ...unopenable('passwd'), ...NOTHING_DONE, log: [/^cannot open \/etc\//, ...NOTHING_DONE.log] },
  {
    ...unopenable('passwd'),
    name: 'to the log that it is passwd that cannot be opened',
    knownBug: finding('groupmod-logs-wrong-file', '*', {
      symptom: { message: /^\+ +"cannot open \/etc\/group",$/m },
    }),
    ...recordsOf({ log: 'cannot open /etc/passwd' }, ...ALL_FAILED),
  },
  { ...unwritable('group'), ...NOTHING_DONE },
  {
    ...unwritable('gshadow'),
    ...recordsOf(done('group'), failed('passwd'), failed('gshadow')),
    changes: { group: RENAMED.group },
  },
  {
    ...unwritable('passwd'),
    ...recordsOf(done('group'), done('gshadow'), failed('passwd')),
    changes: RENAMED,
  },
  {
    ...stuck(...FILES),
    status: 0,
    ...recordsOf(...FILES.flatMap((file) => [done(file), { log: `failed to unlock /etc/${file}` }]), whole),
    changes: { ...RENAMED, passwd: { changed: { carol: { gid: 7000 } } } },
  },
  {
    name: 'a group that only the name service has',
    failing: 'gr_locate',
    stderr: ["groupmod: group 'team' does not exist in /etc/group"],
    ...NOTHING_DONE,
  },
  {
    name: 'a user of the group whom only the name service has',
    failing: 'pw_locate',
    stderr: ["groupmod: user 'carol' does not exist in /etc/passwd"],
    ...NOTHING_DONE,
  },
  {
    name: 'a duplicate in passwd',
    given: (client) => addLines(client, { passwd: 'carol:x:5004:6001::/:/bin/sh' }),
    stderr: [multipleEntries('passwd', 'carol'), unprepared('passwd', 'carol')],
    ...NOTHING_DONE,
  },
  ...GROUP_FILES.flatMap((file) => [
    {
      ...duplicate(file),
      args: ['-U', 'bob', 'team'],
      ...recordsOf(stepsOf({}).failed('gshadow'), stepsOf({}).failed('group')),
    },
    {
      ...duplicate(file),
      name: `a duplicate in ${file} that stands against a new name`,
      stderr: [multipleEntries(file), new RegExp(`^groupmod: cannot remove entry '\\w+' from /etc/${file}$`)],
      ...NOTHING_DONE,
    },
  ]),
  ...[
    ['-p', '*'],
    ['-n', 'band'],
    ['-U', 'bob'],
  ].map((option) => ({
    ...locked('gshadow'),
    name: `a held lock of gshadow with ${option[0]} alone`,
    args: [...option, 'team'],
  })),
  {
    name: 'an unknown member',
    args: ['-U', 'bob,ghost', ...args],
    stderr: ['Invalid member username ghost'],
    ...NOTHING_DONE,
  },
]);
