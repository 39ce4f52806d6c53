import { beforeEach, describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { blockCommit } from '../support/file-faults.ts';
import { finding } from '../support/known-bugs.ts';
import { seed } from '../support/seeded-accounts.ts';
import { batchLine } from '../support/users.ts';

/** A program's records, each as its type, operation, account or ID, group if any, and result. */
async function recordsOf(client: ShadowRole, program: string): Promise<string[]> {
  return (await client.auditd.records({ program })).map(({ type, fields: { op, acct, id, grp, res } }) =>
    [type, op, acct ?? id, grp && `in ${grp}`, res].filter(Boolean).join(' '),
  );
}

// 4.17.4 gave the records their present types and words.
describe('the audit log', { tier: 1, requires: ['audit', 'gshadow', '>=4.17.4'] }, () => {
  beforeEach<{ client: ShadowRole }>(({ client }) => seed(client));

  test('has each step in the life of a user', { importance: 'high' }, async ({ client }) => {
    await client.useraddDefaults.set({ CREATE_MAIL_SPOOL: 'no' });

    await client.useradd('-m', '-u', 5000, '-G', 'team', 'tuser');
    await client.usermod('-c', 'Tess', '-s', '/bin/false', '-e', '2040-01-01', '-p', '*', 'tuser');
    await client.usermod('-G', 'crew', 'tuser');
    await client.chage('-M', 30, '-W', 3, 'tuser');
    await client.usermod('-G', '', 'tuser');
    await client.userdel('-r', 'tuser');

    expect(await recordsOf(client, 'useradd')).toEqual([
      'ADD_GROUP add-group tuser success',
      'ADD_USER add-user tuser success',
      'USER_MGMT add-user-to-group tuser in team success',
      'USER_MGMT add-to-shadow-group tuser in team success',
      'USER_MGMT add-home-dir 5000 success',
    ]);
    expect(await recordsOf(client, 'usermod')).toEqual([
      'USER_MGMT changing-comment 5000 success',
      'USER_MGMT changing-shell 5000 success',
      'USER_MGMT changing-expiration-date 5000 success',
      'USER_CHAUTHTOK updating-password 5000 success',
      'USER_MGMT delete-user-from-group tuser in team success',
      'USER_MGMT add-user-to-group tuser in crew success',
      'USER_MGMT delete-user-from-shadow-group tuser in team success',
      'USER_MGMT add-user-to-shadow-group tuser in crew success',
      'USER_MGMT delete-user-from-group tuser in crew success',
      'USER_MGMT delete-user-from-shadow-group tuser in crew success',
    ]);
    expect(await recordsOf(client, 'chage')).toEqual([
      'USER_MGMT change-max-age 5000 success',
      'USER_MGMT change-passwd-warning 5000 success',
    ]);
    expect(await recordsOf(client, 'userdel')).toEqual([
      'DEL_USER delete-user 5000 success',
      'DEL_GROUP delete-group tuser in tuser success',
      'GRP_MGMT delete-shadow-group tuser in tuser success',
      'USER_MGMT deleting-home-directory 5000 success',
    ]);
  });

  test('has each step in the life of a group', { importance: 'high' }, async ({ client }) => {
    await client.groupadd('-g', 7000, 'band');
    await client.gpasswd('-a', 'alice', 'band');
    await client.gpasswd('-d', 'alice', 'band');
    await client.gpasswd('-R', 'band');
    await client.groupmod('-g', 7001, 'band');
    await client.groupdel('band');

    expect(await recordsOf(client, 'groupadd')).toEqual([
      'ADD_GROUP add-group 7000 success',
      'GRP_MGMT add-shadow-group 7000 success',
    ]);
    expect(await recordsOf(client, 'gpasswd')).toEqual([
      'USER_MGMT add-user-to-group alice in band success',
      'USER_MGMT delete-user-from-group alice in band success',
      'GRP_MGMT restrict-group root in band success',
    ]);
    expect(await recordsOf(client, 'groupmod')).toContain('GRP_MGMT modify-group band success');
    expect(await recordsOf(client, 'groupdel')).toEqual([
      'DEL_GROUP delete-group 7001 success',
      'GRP_MGMT delete-shadow-group 7001 success',
    ]);
  });

  test('has refusals as failures', async ({ client }) => {
    expect(await client.useradd('alice', { reject: false })).toExitWith(9);
    expect(await client.userdel('nobody-at-all', { reject: false })).toExitWith(6);
    expect(await client.groupadd('team', { reject: false })).toExitWith(9);
    expect(await client.chage('-M', 1, 'bob', { user: 'alice', reject: false })).toExitWith(1);

    expect(await recordsOf(client, 'useradd')).toEqual(['ADD_USER add-user alice failed']);
    expect(await recordsOf(client, 'userdel')).toEqual([
      'DEL_USER deleting-user-not-found nobody-at-all failed',
    ]);
    expect(await recordsOf(client, 'groupadd')).toEqual(['ADD_GROUP add-group team failed']);
  });

  test(
    'has a password that passwd locks',
    {
      requires: 'passwd',
      knownBug: finding('passwd-lock-not-audited', '<4.20.0', {
        fixedBy: '03a10499',
        symptom: { message: 'expected [] to' },
      }),
    },
    async ({ client }) => {
      await client.passwd('-l', 'alice');

      expect(await recordsOf(client, 'passwd')).toEqual(['ACCT_LOCK locked-password 5001 success']);
    },
  );

  test(
    'has a user that newusers adds',
    {
      requires: 'newusers',
      knownBug: finding('batch-changes-not-audited', '*', { symptom: { message: 'ADD_USER' } }),
    },
    async ({ client }) => {
      await client.newusers({ input: batchLine() });

      expect((await recordsOf(client, 'newusers')).join('\n')).toContain('ADD_USER');
    },
  );

  test(
    'names the shadow group that userdel takes a user from',
    { knownBug: finding('userdel-audit-group-swapped', '*', { symptom: { message: 'in team' } }) },
    async ({ client }) => {
      await client.userdel('alice');

      expect((await recordsOf(client, 'userdel')).filter((text) => text.includes('-from-'))).toEqual([
        'USER_MGMT deleting-user-from-group 5001 in team success',
        'USER_MGMT deleting-user-from-shadow-group 5001 in team success',
      ]);
    },
  );

  test(
    'has no success for a user that could not be written',
    { knownBug: finding('audit-success-before-commit', '*', { symptom: { message: 'tuser success' } }) },
    async ({ client }) => {
      await blockCommit(client, 'passwd');

      expect(await client.attempt(() => client.useradd('-N', 'tuser'))).toBeRefused(1);

      expect((await recordsOf(client, 'useradd')).join('\n')).not.toContain('tuser success');
    },
  );
});
