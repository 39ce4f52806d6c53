import { faultsOf, GROUP_FILES, seedForGroupmems } from '../../support/group-reports.ts';
import { describeReports } from '../../support/reports.ts';
import { members } from '../../support/seeded-accounts.ts';

const { locked, unopenable, unwritableAndLogged, duplicate, stuck, stuckAfterFailure } =
  faultsOf('groupmems');
const common = { given: seedForGroupmems, args: ['-g', 'team', '-p'], status: 2, requires: 'gshadow' };
const PURGED = members({ team: [] });

describeReports('groupmems', 'reports', common, [
  ...GROUP_FILES.flatMap((file) => [
    locked(file),
    unopenable(file),
    { ...stuck(file), status: 0, changes: PURGED },
  ]),
  unwritableAndLogged('group'),
  { ...unwritableAndLogged('gshadow'), changes: { group: PURGED.group } },
  stuckAfterFailure(),
]);

for (const action of ['-a bob', '-d alice', '-p']) {
  const args = ['-g', 'team', ...action.split(' ')];

  describeReports('groupmems', `${action} reports`, { ...common, args, status: 13 }, [
    ...GROUP_FILES.map(duplicate),
    {
      name: 'no memory for the entry in group',
      // Each of the file's two entries is copied as it is read.
      given: (client) => client.fs.write('/etc/group', 'root:x:0:\nteam:x:6001:alice\n'),
      failing: { function: '__gr_dup', nth: 3 },
      stderr: ['groupmems: Out of memory. Cannot update /etc/group.'],
    },
    {
      name: 'no memory for the entry in gshadow',
      failing: '__sgr_dup',
      stderr: ['groupmems: Out of memory. Cannot update /etc/gshadow.'],
    },
  ]);
}
