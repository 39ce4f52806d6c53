import { describeIdMap, IN_NAMESPACE, targetHas, withTarget } from '../support/id-maps.ts';
import { type Case, describeReports } from '../support/reports.ts';

describeIdMap('gid');

const OWN_GID = withTarget('newgidmap $pid 0 0 1');
const OPENING = { function: 'openat', argument: 'setgroups' };

function stopsAt(name: string, failing: NonNullable<Case['failing']>, message: string): Case {
  const stderr = [`newgidmap: ${message}: Input/output error`];
  return { name, failing, status: 1, stderr, also: targetHas('gid_map', '') };
}

describeReports('newgidmap', 'and setgroups', { ...IN_NAMESPACE, run: OWN_GID }, [
  { name: "the caller's own GID denies it", also: targetHas('setgroups', 'deny') },
  {
    name: 'a subordinate GID beside it allows it',
    run: withTarget('newgidmap $pid 0 20000 1 1 0 1'),
    also: targetHas('setgroups', 'allow'),
  },
  {
    name: 'it is not denied twice',
    given: OWN_GID,
    status: 1,
    stderr: ['newgidmap: write to gid_map failed: Operation not permitted'],
  },
  {
    name: 'it cannot be denied once there is a map',
    given: withTarget('newgidmap $pid 0 20000 1'),
    status: 1,
    stderr: ['newgidmap: failed to setgroups deny', ' policy: Operation not permitted'],
  },
  {
    name: 'a kernel without it gets a warning',
    failing: { ...OPENING, error: 'ENOENT' },
    stderr: ["newgidmap: kernel doesn't support setgroups restrictions"],
    also: targetHas('gid_map', '0 0 1'),
  },
  stopsAt('it cannot be opened', OPENING, "couldn't open process setgroups"),
  stopsAt('it cannot be read', 'read', 'failed to read setgroups'),
  stopsAt('it cannot be rewound', 'lseek', 'failed to seek setgroups'),
]);
