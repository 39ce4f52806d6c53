import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/directory';
import { HASH, NEW_HASH, NEW_PASSWORD, PASSWORD, addUser, hasPassword } from '../support/passwords.ts';

describe("a remote user's password", { tier: 1, importance: 'high', requires: 'pam' }, () => {
  test('is changed in the directory by passwd', async ({ client, ldap }) => {
    await ldap.addUser('remote', { password: PASSWORD });

    const changes = await client.changes(() =>
      client.interactive.passwd([], { user: 'remote', current: PASSWORD, password: NEW_PASSWORD }),
    );

    expect(changes).toChangeOnly({});
    expect(await ldap.canBind('remote', NEW_PASSWORD)).toBe(true);
    expect(await ldap.canBind('remote', PASSWORD)).toBe(false);
  });

  test('stays when passwd is given a wrong present one', { tier: 2 }, async ({ client, ldap }) => {
    await ldap.addUser('remote', { password: PASSWORD });
    const options = { user: 'remote', current: 'wrong', password: NEW_PASSWORD, reject: false };

    const inDirectory = await ldap.changes(async () => {
      expect(await client.interactive.passwd([], options)).toExitWith(10, 'password unchanged');
    });

    expect(inDirectory).toEqual({});
  });

  test('is not set by chpasswd -e', async ({ client, ldap }) => {
    await ldap.addUser('remote', { password: `{CRYPT}${HASH}` });

    const attempt = await client.attempt(() => client.chpasswd('-e', { input: `remote:${NEW_HASH}\n` }));

    expect(attempt).toBeRefused(1, "user 'remote' does not exist");
    expect(await ldap.canBind('remote', PASSWORD)).toBe(true);
  });

  test('admits the user to login', { requires: 'program:login' }, async ({ client, ldap }) => {
    const { uid } = await ldap.addUser('remote', { home: '/tmp' });
    await ldap.setPassword('remote', PASSWORD);

    const result = await client.interactive.login(['remote'], {
      password: PASSWORD,
      script: 'echo "<$(id -u)>"',
    });

    expect(result.stdout).toContain(`<${uid}>`);
  });

  test(
    'does not admit the user to su once the account has expired',
    { requires: 'program:su' },
    async ({ client, ldap }) => {
      await ldap.addUser('remote', { password: PASSWORD });
      await addUser(client);
      const su = () =>
        client.interactive.su(['remote', '-c', 'echo "<$(id -un)>"'], {
          user: 'tuser',
          password: PASSWORD,
          reject: false,
        });
      expect(await su()).toExitWith(0, '<remote>');

      await ldap.modifyUser('remote', { attributes: { shadowExpire: 2 } });

      expect(await su()).toExitWith(1, /expired/i);
    },
  );

  test("has the directory's ageing in passwd -S", async ({ client, ldap }) => {
    await ldap.addUser('remote', {
      attributes: { shadowLastChange: 19_732, shadowMax: 90, shadowWarning: 14 },
    });

    expect((await client.passwd('-S', 'remote')).stdout).toMatch(/^remote \w+ 2024-01-10 .*\b90 14 -1/);
  });

  test('stays when root sets that of a local user of the same name', async ({ client, ldap }) => {
    await addUser(client);
    await ldap.addUser('tuser', { password: PASSWORD });

    const inDirectory = await ldap.changes(() =>
      client.interactive.passwd(['tuser'], { password: NEW_PASSWORD }),
    );

    expect(inDirectory).toEqual({});
    expect(await hasPassword(client, NEW_PASSWORD)).toBe(true);
  });
});
