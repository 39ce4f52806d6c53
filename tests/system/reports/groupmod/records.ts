import type { File, Step } from '../../support/group-reports.ts';

/** What groupmod logs and audits when it changes team as these options say. */
export function stepsOf({ name = '', password = false, gid = 0 }, group = 'team') {
  const [renamed, rekeyed, moved] = [
    name && `, new name: ${name}`,
    password ? ', new password' : '',
    gid ? `, new gid: ${gid}` : '',
  ];
  const actions = {
    group: `group ${group}/6001${renamed}${rekeyed}${moved}`,
    gshadow: `group ${group}${renamed}${rekeyed}`,
    passwd: `group ${group}/6001${renamed}${moved}`,
  };
  const step = (file: File, words: string, type: string, result: string): Step => {
    const opening = `changing /etc/${file}; `;
    // The whole message has a buffer of 512 bytes.
    const action = actions[file].slice(0, 511 - opening.length);
    return {
      log: `${words} /etc/${file} (${action})`,
      audit: `${type} ${opening}${action} acct=${group} ${result}`,
    };
  };
  return {
    done: (file: File) =>
      step(
        file,
        'group changed in',
        file === 'gshadow' && password ? 'GRP_CHAUTHTOK' : 'GRP_MGMT',
        'success',
      ),
    failed: (file: File) =>
      step(file, 'failed to change', file === 'passwd' ? 'USER_MGMT' : 'GRP_MGMT', 'failure'),
    whole: `GRP_MGMT modify-group acct=${group} success`,
  };
}

/** The change that renames team to band, and keeps what it has. */
export function renamedTeam(gid: number, password: string) {
  return {
    group: { removed: ['team'], added: [{ name: 'band', password: 'x', gid, members: ['alice'] }] },
    gshadow: { removed: ['team'], added: [{ name: 'band', password, members: ['alice'] }] },
  };
}
