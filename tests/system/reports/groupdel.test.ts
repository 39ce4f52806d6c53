import { LIVE_PID } from '../support/file-faults.ts';
import { describeReports, USAGE } from '../support/reports.ts';
import { seed } from '../support/seeded-accounts.ts';

describeReports('groupdel', 'reports', { given: seed, args: ['team'], requires: 'gshadow' }, [
  {
    name: 'a success',
    log: [
      "group 'team' removed from /etc/group",
      "group 'team' removed from /etc/gshadow",
      "group 'team' removed",
    ],
    audit: [
      'DEL_GROUP delete-group acct=team id=6001 success',
      'GRP_MGMT delete-shadow-group acct=team id=6001 success',
    ],
    changes: { group: { removed: ['team'] }, gshadow: { removed: ['team'] } },
  },
  { name: 'a missing name', args: [], status: 2, stderr: [USAGE] },
  {
    name: 'a held lock',
    given: (client) => client.fs.write('/etc/group.lock', LIVE_PID),
    status: 10,
    stderr: [
      `groupdel: lock /etc/group.lock already used by PID ${LIVE_PID}`,
      'groupdel: cannot lock /etc/group; try again later.',
    ],
    audit: ['GRP_MGMT delete-group acct=team failure'],
  },
  {
    name: 'an entry that cannot be removed from gshadow',
    failing: 'sgr_remove',
    status: 10,
    stderr: ["groupdel: cannot remove entry 'team' from /etc/gshadow"],
    log: [
      'failed to remove group team from /etc/gshadow',
      'failed to remove group team from /etc/group',
      'failed to remove group team',
    ],
    audit: [
      'GRP_MGMT delete-group acct=team failure',
      'GRP_MGMT removing-shadow-group acct=team failure',
      'DEL_GROUP removing-group acct=team failure',
      'DEL_GROUP acct=team failure',
    ],
  },
]);
