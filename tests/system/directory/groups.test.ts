import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/directory';
import { dropUnknownMembers } from '../support/seeded-accounts.ts';

const membersBecome = (...members: string[]) => ({
  group: { changed: { team: { members } } },
  gshadow: { changed: { team: { members } } },
});

describe('a remote user in a local group', { tier: 1, importance: 'high' }, () => {
  test('is added by usermod -aG, and keeps the remote groups', async ({ client, ldap }) => {
    const { gid } = await ldap.addGroup('sales');
    await ldap.addUser('remote', { gid });
    await ldap.addGroup('board', { members: ['remote'] });
    await client.groupadd('team');

    const changes = await client.changes(() => client.usermod('-aG', 'team', 'remote'));

    expect(changes).toChangeOnly(membersBecome('remote'));
    const groups = (await client.tools.id('remote'))?.groups.map(({ name }) => name);
    expect(new Set(groups)).toEqual(new Set(['sales', 'board', 'team']));
  });

  test('is added and removed by gpasswd', async ({ client, ldap }) => {
    await ldap.addUser('remote');
    await client.groupadd('team');

    expect(await client.changes(() => client.gpasswd('-a', 'remote', 'team'))).toChangeOnly(
      membersBecome('remote'),
    );
    expect(await client.changes(() => client.gpasswd('-d', 'remote', 'team'))).toChangeOnly(membersBecome());
  });

  test('is listed by groupadd -U', async ({ client, ldap }) => {
    await ldap.addUser('remote');

    await client.groupadd('-U', 'root,remote', 'team');

    expect((await client.accounts()).group('team')).toHaveFields({ members: ['root', 'remote'] });
  });

  test('can be its administrator', { requires: 'gshadow' }, async ({ client, ldap }) => {
    await ldap.addUser('remote');
    await client.groupadd('team');
    await client.gpasswd('-A', 'remote', 'team');

    const changes = await client.changes(() => client.gpasswd('-a', 'root', 'team', { user: 'remote' }));

    expect(changes).toChangeOnly(membersBecome('root'));
  });

  test('satisfies grpck until the directory deletes it, and can then still be removed', async ({
    client,
    ldap,
  }) => {
    await dropUnknownMembers(client);
    await ldap.addUser('remote');
    await client.groupadd('team');
    await client.gpasswd('-a', 'remote', 'team');
    expect(await client.grpck('-r')).toExitWith(0);

    await ldap.deleteUser('remote');

    expect(await client.grpck('-r', { reject: false })).toExitWith(2, 'no user remote');
    expect(await client.changes(() => client.gpasswd('-d', 'remote', 'team'))).toChangeOnly(membersBecome());
  });
});

describe("a local group that is a remote user's primary group", { tier: 1 }, () => {
  test('is not deleted by groupdel', async ({ client, ldap }) => {
    await client.groupadd('-g', 7000, 'team');
    await ldap.addUser('remote', { gid: 7000 });

    expect(await client.attempt(() => client.groupdel('team'))).toBeRefused(
      8,
      "primary group of user 'remote'",
    );
  });

  test('is not renumbered by groupmod, which cannot move the user along', async ({ client, ldap }) => {
    await client.groupadd('-g', 7000, 'team');
    await ldap.addUser('remote', { gid: 7000 });

    const attempt = await client.attempt(() => client.groupmod('-g', 7001, 'team'));

    expect(attempt).toBeRefused(10, "'remote' does not exist in /etc/passwd");
  });

  test('outlives the local user whose private group it is', async ({ client, ldap }) => {
    client.allowComplaints('is the primary group of another user');
    await client.loginDefs.set({ USERGROUPS_ENAB: 'yes' });
    await client.useradd('-u', 7000, 'tuser');
    await ldap.addUser('remote', { gid: 7000 });

    await client.userdel('tuser');

    const accounts = await client.accounts();
    expect(accounts.user('tuser')).toBeNull();
    expect(accounts.group('tuser')).toHaveFields({ gid: 7000 });
  });
});

describe('a remote group', { tier: 1 }, () => {
  test("can be a local user's primary group, which satisfies pwck", async ({ client, ldap }) => {
    const { gid } = await ldap.addGroup('sales');

    await client.useradd('-g', 'sales', 'tuser');

    expect(await client.tools.id('tuser')).toHaveFields({ gid, group: 'sales' });
    expect((await client.accounts()).group(gid)).toBeNull();
    const complaint = `user 'tuser': no group ${gid}`;
    expect((await client.pwck('-r', { reject: false })).stdout).not.toContain(complaint);
    await ldap.deleteGroup('sales');
    expect(await client.pwck('-r', { reject: false })).toExitWith(2, complaint);
  });

  test('is refused by useradd -G, which could not add the member', async ({ client, ldap }) => {
    await ldap.addGroup('sales');

    expect(await client.attempt(() => client.useradd('-G', 'sales', 'tuser'))).toBeRefused(6, 'sales');
  });

  test(
    'is passed over by usermod -G, which sets the local groups',
    { tickets: ['gh#338', 'finding#usermod-remote-group'] },
    async ({ client, ldap }) => {
      await ldap.addGroup('sales');
      await client.groupadd('team');
      await client.useradd('tuser');

      const changes = await client.changes(() => client.usermod('-G', 'sales,team', 'tuser'));

      expect(changes).toChangeOnly(membersBecome('tuser'));
      expect(await client.tools.getent.group('sales')).toHaveFields({ members: [] });
    },
  );

  test('admits a local member to sg', { requires: 'program:sg' }, async ({ client, ldap }) => {
    await client.useradd('-s', '/bin/sh', 'tuser');
    await ldap.addGroup('sales');
    await ldap.modifyGroup('sales', { members: ['tuser'] });

    expect((await client.sg('sales', '-c', 'id -gn', { user: 'tuser' })).stdout).toBe('sales\n');
  });
});
