// The shortest ways to faults that only --sanitize shows. Any report fails a test by itself.
import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from './support/known-bugs.ts';
import { HASH, addUser, inPasswd, unshadowUser } from './support/passwords.ts';

function unlockReadsDeadVariable(introducedBy: string) {
  return finding('unlock-reads-dead-variable', '>=4.19.0', {
    introducedBy,
    symptom: { message: /stack-use-after-return[^]*cleanup_unlock_/ },
  });
}

const PASSWD_AUDITS_FREED_ENTRY = finding('passwd-audits-freed-entry', '>=4.20.0', {
  introducedBy: '03a10499',
  symptom: { message: /heap-use-after-free[^]*update_noshadow/ },
});

describe('memory stays sound', { tier: 2, requires: 'sanitizer:address' }, () => {
  test(
    'when groupadd gives up under its locks',
    { knownBug: unlockReadsDeadVariable('a1d49a4e') },
    async ({ client }) => {
      const result = await client.groupadd('-U', 'ghost', 'team', { reject: false });

      expect(result).toExitWith(10, 'Invalid member username ghost');
    },
  );

  test(
    'when groupmod gives up under its locks',
    { knownBug: unlockReadsDeadVariable('cda2ecf4') },
    async ({ client }) => {
      await client.groupadd('team');

      const result = await client.groupmod('-U', 'ghost', 'team', { reject: false });

      expect(result).toExitWith(10, 'Invalid member username ghost');
    },
  );

  test(
    'when passwd locks a hash in /etc/passwd',
    { knownBug: PASSWD_AUDITS_FREED_ENTRY },
    async ({ client }) => {
      await addUser(client);
      await unshadowUser(client);

      const changes = await client.changes(() => client.passwd('-l', 'tuser'));

      expect(changes).toChangeOnly(inPasswd({ password: `!${HASH}` }));
    },
  );
});
