import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/directory';
import { NEW_PASSWORD, addUser, hasPassword } from '../support/passwords.ts';

describe('while the server is stopped', { tier: 1, importance: 'high' }, () => {
  test('a local user can be added, given a password and deleted', async ({ client, ldap }) => {
    await ldap.services.stop('slapd');

    await addUser(client);
    await client.interactive.passwd(['tuser'], { password: NEW_PASSWORD });
    expect(await hasPassword(client, NEW_PASSWORD)).toBe(true);
    await client.userdel('tuser');

    expect((await client.accounts()).user('tuser')).toBeNull();
  });

  test('usermod knows no remote user, and knows it again once the server is back', async ({
    client,
    ldap,
  }) => {
    await ldap.addUser('remote');
    await client.groupadd('team');
    const join = () => client.usermod('-aG', 'team', 'remote');

    await ldap.services.stop('slapd');
    expect(await client.attempt(join)).toBeRefused(6, 'does not exist');
    await ldap.services.start('slapd');
    await join();

    expect((await client.accounts()).group('team')).toHaveFields({ members: ['remote'] });
  });
});

describe('while a firewall refuses the way to the server', { tier: 1, requires: 'firewall' }, () => {
  test('useradd refuses a remote primary group', async ({ client, ldap }) => {
    const { gid } = await ldap.addGroup('sales');
    expect(await client.tools.getent.group('sales')).toHaveFields({ gid });

    await client.firewall.outbound.reject({ host: ldap });

    expect(await client.attempt(() => client.useradd('-g', 'sales', 'tuser'))).toBeRefused(
      6,
      'does not exist',
    );
  });

  test('changing a local group keeps its remote members', async ({ client, ldap }) => {
    await ldap.addUser('remote');
    await client.groupadd('team');
    await client.gpasswd('-a', 'remote', 'team');
    await ldap.firewall.inbound.reject({ port: ldap.port });
    expect(await client.tools.id('remote')).toBeNull();

    await client.useradd('-G', 'team', 'tuser');
    await client.groupmod('-n', 'crew', 'team');

    expect((await client.accounts()).group('crew')).toHaveFields({ members: ['remote', 'tuser'] });
  });
});

test(
  'without nslcd, a local account of a remote name wins when it returns',
  { tier: 2 },
  async ({ client, ldap }) => {
    const { uid } = await ldap.addUser('remote');
    await client.services.stop('nslcd');

    await client.useradd('-u', 5000, 'remote');
    await client.services.start('nslcd');

    expect(await client.tools.getent.passwd('remote')).toHaveFields({ uid: 5000 });
    expect(await client.tools.getent.passwd(uid)).toHaveFields({ name: 'remote' });
  },
);
