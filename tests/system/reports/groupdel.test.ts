import { fileCases, helpLines, multipleEntries, recordsOf, unknownOption } from '../support/group-reports.ts';
import { describeReports, USAGE } from '../support/reports.ts';
import { addLines, dropEntry, seed } from '../support/seeded-accounts.ts';

const done = {
  group: {
    log: "group 'team' removed from /etc/group",
    audit: 'DEL_GROUP delete-group acct=team id=6001 success',
  },
  gshadow: {
    log: "group 'team' removed from /etc/gshadow",
    audit: 'GRP_MGMT delete-shadow-group acct=team id=6001 success',
  },
  whole: { log: "group 'team' removed" },
};
const failed = {
  group: {
    log: 'failed to remove group team from /etc/group',
    audit: 'DEL_GROUP removing-group acct=team failure',
  },
  gshadow: {
    log: 'failed to remove group team from /etc/gshadow',
    audit: 'GRP_MGMT removing-shadow-group acct=team failure',
  },
  whole: { log: 'failed to remove group team', audit: 'DEL_GROUP acct=team failure' },
};
const givingUp = 'GRP_MGMT delete-group acct=team failure';
const removed = { removed: ['team'] };
const NOT_REMOVED = { status: 10, ...recordsOf(givingUp, failed.gshadow, failed.group, failed.whole) };

describeReports('groupdel', 'reports', { given: seed, args: ['team'], requires: 'gshadow' }, [
  ...fileCases('groupdel', { done, failed, givingUp }, { group: removed, gshadow: removed }),
  {
    name: 'a success for a group that gshadow lacks',
    given: (client) => dropEntry(client, 'gshadow', 'team'),
    ...recordsOf(done.group, done.gshadow, done.whole),
    changes: { group: removed },
  },
  {
    name: 'a duplicate in group',
    given: (client) => addLines(client, { group: 'team:x:6001:' }),
    stderr: [multipleEntries('group'), "groupdel: cannot remove entry 'team' from /etc/group"],
    ...NOT_REMOVED,
  },
  {
    name: 'an entry that cannot be removed from gshadow',
    failing: 'sgr_remove',
    stderr: ["groupdel: cannot remove entry 'team' from /etc/gshadow"],
    ...NOT_REMOVED,
  },
  {
    name: 'an unknown group',
    args: ['ghosts'],
    status: 6,
    stderr: ["groupdel: group 'ghosts' does not exist"],
    audit: ['GRP_MGMT delete-group acct=ghosts failure'],
  },
  ...[['bob'], ['--prefix', '/.', 'bob'], ['--root', '/', 'bob']].map((args) => ({
    name: `a primary group in "${args.join(' ')}"`,
    args,
    status: 8,
    stderr: ["groupdel: cannot remove the primary group of user 'bob'"],
    audit: ['GRP_MGMT delete-group acct=bob failure'],
  })),
  { name: 'a missing name', args: [], status: 2, stderr: [USAGE] },
  unknownOption('groupdel', 'team'),
  {
    name: 'its options',
    args: ['--help'],
    stdout: helpLines(
      'groupdel [options] GROUP',
      '-h, --help',
      '-R, --root CHROOT_DIR',
      '-P, --prefix PREFIX_DIR',
      '-f, --force',
      '',
    ),
  },
]);
