import type { ShadowRole } from 'shadow-test-framework';
import { expectGone, groupStep, inTurn, NOT_MODIFIED, unwritten } from '../../support/alice.ts';
import { describeReports, type Report } from '../../support/reports.ts';
import { dropFile, members, renamedAlice, replaceEntry, seed } from '../../support/seeded-accounts.ts';
import { duplicateEntry } from '../../support/users.ts';
import { JOINS_GROUP, JOINS_GSHADOW, NEW_NAME, RENAMED, RENAMED_IN_GROUP } from './steps.ts';

const LEAVES_GROUP: Report = {
  log: ["delete 'alice' from group 'team'"],
  audit: [groupStep('delete-user-from-group', 'team')],
};
const LEAVES_GSHADOW: Report = {
  log: ["delete 'alice' from shadow group 'team'"],
  audit: [groupStep('delete-user-from-shadow-group', 'team')],
};
const LEAVES = inTurn(LEAVES_GROUP, LEAVES_GSHADOW, { changes: members({ team: [] }) });

const administerGuests = (client: ShadowRole) => replaceEntry(client, 'gshadow', 'guests:!:alice:');

/** Without their backups, it shows whether the group files are written. */
const NOT_REWRITTEN = {
  given: (client: ShadowRole) => client.exec(['rm', '-f', '/etc/group-', '/etc/gshadow-']),
  also: (client: ShadowRole) => expectGone(client, '/etc/group-', '/etc/gshadow-'),
};

describeReports('usermod', 'reports', { given: seed, requires: 'gshadow' }, [
  { name: 'an added group', args: ['-aG', 'crew', 'alice'], ...inTurn(JOINS_GROUP, JOINS_GSHADOW) },
  {
    name: 'an added group on a host without gshadow',
    given: (client) => dropFile(client, 'gshadow'),
    args: ['-aG', 'crew', 'alice'],
    ...JOINS_GROUP,
  },
  { name: 'a removed group', args: ['-rG', 'team', 'alice'], ...LEAVES },
  { name: 'an empty list of groups', args: ['-G', '', 'alice'], ...LEAVES },
  {
    name: 'a new list of groups, which leaves an administrator alone',
    given: administerGuests,
    args: ['-G', 'crew', 'alice'],
    ...inTurn(LEAVES_GROUP, JOINS_GROUP, LEAVES_GSHADOW, JOINS_GSHADOW),
    changes: members({ team: [], crew: ['bob', 'alice'] }),
  },
  { name: 'nothing for the present list', args: ['-G', 'team', 'alice'], ...NOT_REWRITTEN },
  { name: 'nothing for the removal from a foreign group', args: ['-rG', 'crew', 'alice'], ...NOT_REWRITTEN },
  { name: 'a new name', args: ['-l', 'carol', 'alice'], ...RENAMED },
  { name: 'a new name with the present list', args: ['-l', 'carol', '-G', 'team', 'alice'], ...RENAMED },
  {
    name: "an administrator's new name",
    given: administerGuests,
    args: ['-l', 'carol', 'alice'],
    ...inTurn(RENAMED, {
      log: ["change admin 'alice' to 'carol' in shadow group 'guests'"],
      audit: ['GRP_MGMT update-admin-name-in-shadow-group grp="guests" acct=alice success'],
      changes: { gshadow: { changed: { team: { members: ['carol'] }, guests: { admins: ['carol'] } } } },
    }),
  },
  {
    name: 'a new name that leaves a group',
    args: ['-l', 'carol', '-rG', 'team', 'alice'],
    ...inTurn(NEW_NAME, { changes: renamedAlice('carol') }, LEAVES),
  },
  {
    name: 'more groups than a process can have, and takes the first ones',
    requires: 'no-musl',
    // glibc reads the limit from this file, and usermod asks only when it is in the tree.
    given: async (client) => {
      const kernel = `${await client.createTree()}/proc/sys/kernel`;
      await client.fs.mkdir(kernel);
      await client.fs.write(`${kernel}/ngroups_max`, '2\n');
    },
    root: '/srv/tree',
    args: ['--root', '/srv/tree', '-G', 'team,crew,guests,bob', 'alice'],
    ...inTurn(JOINS_GROUP, JOINS_GSHADOW),
    stderr: ['usermod: too many groups specified (max 2).'],
    log: [],
  },
]);

const notPrepared = (file: string): Report => ({
  stderr: [
    `Multiple entries named 'crew' in ${file}. Please fix this with pwck or grpck.`,
    `usermod: failed to prepare the new ${file} entry 'crew'`,
  ],
  log: [`failed to prepare the new ${file} entry 'crew'`],
  audit: [NOT_MODIFIED],
});
const noMemory = (file: string): Report => ({
  stderr: [`usermod: Out of memory. Cannot update ${file}.`],
  audit: [NOT_MODIFIED],
});

describeReports('usermod', 'gives up', { given: seed, requires: 'gshadow', status: 10 }, [
  {
    name: 'at a group that is twice in group',
    given: (client) => client.fs.append('/etc/group', 'crew:x:6099:\n'),
    args: ['-aG', 'crew', 'alice'],
    ...unwritten(JOINS_GROUP, notPrepared('/etc/group')),
  },
  {
    name: 'at a group that is twice in gshadow',
    given: (client) => duplicateEntry(client, '/etc/gshadow', 'crew'),
    args: ['-aG', 'crew', 'alice'],
    ...unwritten(JOINS_GROUP, JOINS_GSHADOW, notPrepared('/etc/gshadow')),
  },
  {
    name: 'without memory for an entry of group',
    given: (client) => client.fs.write('/etc/group', 'root:x:0:\nteam:x:6001:alice\n'),
    // The two entries are copied as the file is read.
    failing: { function: '__gr_dup', nth: 3 },
    args: ['-l', 'carol', 'alice'],
    ...unwritten(NEW_NAME, noMemory('/etc/group')),
  },
  {
    name: 'without memory for an entry of gshadow',
    failing: '__sgr_dup',
    args: ['-l', 'carol', 'alice'],
    ...unwritten(NEW_NAME, RENAMED_IN_GROUP, noMemory('/etc/gshadow')),
  },
]);
