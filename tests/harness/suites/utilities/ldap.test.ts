import { diffLdif, parseLdif } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/directory';
import { expect } from 'vitest';

test('users and groups get free IDs, and can be changed, renamed and deleted', async ({ client, ldap }) => {
  await ldap.addGroup('taken', { gid: 20_002 });
  const added = await Promise.all([
    ldap.addUser('ann', { gecos: 'Ann' }),
    ldap.addUser('bob'),
    ldap.addGroup('team'),
  ]);
  expect(added).toMatchObject([{ uid: 20_001, gid: 20_001 }, { uid: 20_003 }, { gid: 20_004, members: [] }]);

  expect(await ldap.changes(() => ldap.modifyUser('ann', { shell: '/bin/false', gecos: null }))).toEqual({
    changed: {
      [ldap.userDn('ann')]: {
        loginShell: { from: ['/bin/sh'], to: ['/bin/false'] },
        gecos: { from: ['Ann'], to: [] },
      },
    },
  });
  await ldap.renameUser('ann', 'anna');
  await ldap.modifyGroup('team', { members: ['anna'] });
  await ldap.renameGroup('team', 'crew');
  await ldap.deleteUser('bob');
  await ldap.deleteGroup('taken');

  expect(await client.tools.getent.passwd('anna')).toHaveFields({ uid: 20_001, shell: '/bin/false' });
  expect(await client.tools.getent.group(20_004)).toHaveFields({ name: 'crew', members: ['anna'] });
  expect(await Promise.all([ldap.user('ann'), ldap.user('bob'), ldap.group('taken')])).toEqual([
    null,
    null,
    null,
  ]);
  await expect(ldap.addUser('anna')).rejects.toMatchObject({ exitCode: 68 });
  await expect(ldap.addUser('x', { shel: '' } as object)).rejects.toThrow(/no field "shel".*shell/);
});

test('the next test finds an empty directory, and nothing cached', async ({ client, ldap }) => {
  expect(parseLdif(await ldap.exportLdif())).toHaveLength(3);
  expect([await client.tools.id('anna'), await client.tools.getent.group(20_004)]).toEqual([null, null]);
  await ldap.addUser('anna', { uid: 30_000 });
  expect(await client.tools.id('anna')).toHaveFields({ uid: 30_000 });
});

test('any name, value and password arrives as it is', async ({ ldap }) => {
  const description = [' :<a\nchangetype: delete\r\n\0é ', 'x'.repeat(300)];
  for (const name of ['a,ou=groups', '#"+;<>\\*()', '-Zoë/../x', 'two\nlines']) {
    await ldap.addUser('plain', { home: '/', attributes: { description } });
    await ldap.renameUser('plain', name);
    await ldap.addGroup(name);
    await ldap.setPassword(name, `-${name} `);

    expect(await ldap.entry(ldap.userDn(name))).toMatchObject({ attributes: { uid: [name], description } });
    expect(await ldap.group(name)).toMatchObject({ name });
    expect(await ldap.canBind(name, `-${name} `)).toBe(true);
    expect([await ldap.canBind(name, `-${name}`), await ldap.canBind(name, '')]).toEqual([false, false]);
  }
});

test('an export can be imported, also as Windows saves it', async ({ ldap }) => {
  const { dn } = await ldap.addUser('ann', { password: 'pässword', attributes: { description: 'Zoë' } });
  const [whole, one] = [await ldap.exportLdif(), await ldap.exportLdif(dn)];
  const windows = `\ufeff${one.replaceAll('\n', '\r\n')}`;

  for (const saved of [one, windows, Buffer.from(windows, 'utf16le')]) {
    await ldap.ldapdelete('-Q', dn);
    expect(diffLdif(whole, await ldap.exportLdif())).toMatchObject({ removed: [{ dn }] });
    await ldap.importLdif(saved);
    expect(diffLdif(whole, await ldap.exportLdif())).toEqual({});
  }
  expect(await ldap.canBind('ann', 'pässword')).toBe(true);
});

test('the tools get their arguments and give their status', async ({ ldap }) => {
  expect(await ldap.ldapexop('-Q', 'whoami')).toExitWith(0, `cn=admin,${ldap.baseDn}`);
  expect(await ldap.ldapsearch('-x', '-H', ldap.uri, '-b', 'ou=a b,dc=test', { reject: false })).toExitWith(
    32,
    'ou=a b',
  );
  await ldap.services.stop('slapd');
  await expect(ldap.canBind('ann', 'secret')).rejects.toThrow("Can't contact LDAP server");
  await expect(ldap.user('ann')).rejects.toThrow("Can't contact LDAP server");
});
