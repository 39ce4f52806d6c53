import type { ShadowRole } from 'shadow-test-framework';
import { usePlainPam } from './passwords.ts';
import { addLines, OLD_HASH } from './seeded-accounts.ts';
import { installScript } from './users.ts';

/**
 * Adds a user with a group of its own and subordinate IDs, and the group team with that user as its member.
 * The lines are written directly, so that they can hold a name or an ID that useradd would refuse.
 */
export async function addUserAndTeam(client: ShadowRole, { name = 'tuser', id = 5000 } = {}): Promise<void> {
  // Each ID is lower than the one before it, so that pwck -s and grpck -s have something to sort.
  await addLines(client, {
    passwd: `${name}:x:${id}:${id}::/home/tuser:/bin/sh`,
    shadow: `${name}:${OLD_HASH}:19000::::::`,
    group: [`team:x:6000:${name}`, `${name}:x:${id}:`],
    gshadow: [`team:!::${name}`, `${name}:!::`],
    subuid: `${name}:900000:10`,
    subgid: `${name}:900000:10`,
  });
}

/** Installs an editor that deletes tuser's line, and gives the environment in which vipw and vigr use it. */
export async function installEditor(client: ShadowRole): Promise<Record<string, string>> {
  // vipw compares times in seconds to see whether the editor saved.
  await installScript(client, '/srv/editor', 'sed -i /^tuser:/d "$1" && touch -t 200101010000 "$1"');
  return { VISUAL: '/srv/editor' };
}

/** Lets root run groupmems without a password, which Debian's PAM configuration does not. */
export function letRootRunGroupmems(client: ShadowRole): Promise<void> {
  return usePlainPam(client, 'groupmems', 'auth sufficient pam_rootok.so');
}
