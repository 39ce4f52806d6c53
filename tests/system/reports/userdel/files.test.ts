import type { ShadowRole } from 'shadow-test-framework';
import { inTurn, NOT_DELETED, unwritten } from '../../support/alice.ts';
import { fileStepCases } from '../../support/file-step-cases.ts';
import { type Case, describeReports, type Report } from '../../support/reports.ts';
import { addLines, dropEntry, dropFile } from '../../support/seeded-accounts.ts';
import { DELETED, MEMBER, OWN_GROUP, seedWithUserGroups, USER } from './steps.ts';

const GONE = { removed: ['alice'] };
const RANGES: Report = { changes: { subuid: GONE, subgid: GONE } };
const { log = [], audit = [], changes = {} } = inTurn(DELETED, RANGES);

async function withRanges(client: ShadowRole) {
  await seedWithUserGroups(client);
  await addLines(client, { subuid: 'alice:0:10', subgid: 'alice:0:10' });
}

function notRemoved(failing: string, status: number, entry: string, file: string, ...before: Report[]): Case {
  const stderr = [`userdel: cannot remove entry ${entry} from /etc/${file}`];
  return {
    name: `an entry that cannot be removed from ${file}`,
    failing,
    status,
    ...unwritten(...before, { stderr, audit: [NOT_DELETED] }),
  };
}

describeReports(
  'userdel',
  'reports',
  { given: withRanges, requires: ['gshadow', 'subids'], args: ['alice'] },
  [
    ...fileStepCases({
      program: 'userdel',
      log,
      audit,
      changes,
      failure: NOT_DELETED,
      readsPasswdFirst: true,
    }),
    notRemoved('pw_remove', 1, "'alice'", 'passwd'),
    notRemoved('spw_remove', 1, "'alice'", 'shadow'),
    notRemoved('sub_uid_remove', 16, '5001', 'subuid'),
    notRemoved('sub_gid_remove', 18, '5001', 'subgid'),
    notRemoved('gr_remove', 10, "'alice'", 'group', USER, MEMBER),
    notRemoved('sgr_remove', 10, "'alice'", 'gshadow', USER, MEMBER, OWN_GROUP),
    ...(['shadow', 'subuid', 'subgid'] as const).map((file): Case => ({
      name: `a success without ${file}`,
      given: (client) => dropFile(client, file),
      log,
      audit,
      changes: Object.fromEntries(Object.entries(changes).filter(([changed]) => changed !== file)),
    })),
    {
      name: 'a success without gshadow',
      given: (client) => dropFile(client, 'gshadow'),
      ...inTurn(USER, MEMBER, OWN_GROUP, RANGES),
    },
    {
      name: 'a success without an entry in shadow',
      given: (client) => dropEntry(client, 'shadow', 'alice'),
      log,
      audit,
      changes: Object.fromEntries(Object.entries(changes).filter(([changed]) => changed !== 'shadow')),
    },
  ],
);
