import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/directory';

describe('a name that only the directory has', { tier: 1, importance: 'high' }, () => {
  test('is refused by useradd', { tier: 0 }, async ({ client, ldap }) => {
    const { uid } = await ldap.addUser('remote');
    expect(await client.tools.id('remote')).toHaveFields({ uid });

    expect(await client.attempt(() => client.useradd('remote'))).toBeRefused(9, 'already exists');
  });

  test('is free again once the directory has renamed or deleted its user', async ({ client, ldap }) => {
    await Promise.all([ldap.addUser('renamed'), ldap.addUser('deleted')]);
    expect(await client.attempt(() => client.useradd('deleted'))).toBeRefused(9);
    await ldap.renameUser('renamed', 'other');
    await ldap.deleteUser('deleted');

    await client.useradd('renamed');
    await client.useradd('deleted');

    expect((await client.accounts()).users.slice(-2)).toMatchObject([
      { name: 'renamed' },
      { name: 'deleted' },
    ]);
    expect(await client.attempt(() => client.useradd('other'))).toBeRefused(9);
  });

  test('keeps useradd from making a private group of that name', async ({ client, ldap }) => {
    await ldap.addGroup('tuser');

    expect(await client.attempt(() => client.useradd('-U', 'tuser'))).toBeRefused(9, 'group tuser exists');
  });

  test('is refused by usermod -l', async ({ client, ldap }) => {
    await ldap.addUser('remote');
    await client.useradd('tuser');

    const attempt = await client.attempt(() => client.usermod('-l', 'remote', 'tuser'));

    expect(attempt).toBeRefused(9, 'already exists');
  });

  test('is refused by groupadd, and satisfies groupadd -f', async ({ client, ldap }) => {
    await ldap.addGroup('sales');

    expect(await client.attempt(() => client.groupadd('sales'))).toBeRefused(9, 'already exists');
    expect(await client.changes(() => client.groupadd('-f', 'sales'))).toChangeOnly({});
  });

  test('is refused by groupmod -n', async ({ client, ldap }) => {
    await ldap.addGroup('sales');
    await client.groupadd('team');

    const attempt = await client.attempt(() => client.groupmod('-n', 'sales', 'team'));

    expect(attempt).toBeRefused(9, 'already exists');
  });

  test('makes newusers refuse its whole input', async ({ client, ldap }) => {
    await ldap.addUser('remote');
    const input = 'tuser:Quartz-81-jumble:::::\nremote:Quartz-81-jumble:::::\n';

    expect(await client.attempt(() => client.newusers({ input }))).toBeRefused(
      1,
      'not in the passwd database',
    );
  });

  test('does not count in a --prefix tree', async ({ client, ldap }) => {
    const { uid } = await ldap.addUser('remote');
    const root = await client.createTree();

    await client.useradd('--prefix', root, '-u', uid, 'remote');

    expect((await client.accounts({ root })).user('remote')).toHaveFields({ uid });
  });
});

describe('an ID that only the directory has', { tier: 1, importance: 'high' }, () => {
  test('is refused by useradd -u, unless -o is given', async ({ client, ldap }) => {
    const { uid } = await ldap.addUser('remote');

    expect(await client.attempt(() => client.useradd('-u', uid, 'tuser'))).toBeRefused(4, 'not unique');
    await client.useradd('-o', '-u', uid, 'tuser');

    expect((await client.accounts()).user('tuser')).toHaveFields({ uid });
  });

  test('is refused by usermod -u', async ({ client, ldap }) => {
    const { uid } = await ldap.addUser('remote');
    await client.useradd('tuser');

    expect(await client.attempt(() => client.usermod('-u', uid, 'tuser'))).toBeRefused(4, 'already exists');
  });

  test('is refused by groupadd -g, and passed over with -f', async ({ client, ldap }) => {
    const { gid } = await ldap.addGroup('sales');
    const next = (await client.accounts()).nextGid();

    expect(await client.attempt(() => client.groupadd('-g', gid, 'team'))).toBeRefused(4, 'already exists');
    await client.groupadd('-f', '-g', gid, 'team');

    expect((await client.accounts()).group('team')).toHaveFields({ gid: next });
  });

  test('is refused by groupmod -g', async ({ client, ldap }) => {
    const { gid } = await ldap.addGroup('sales');
    await client.groupadd('team');

    expect(await client.attempt(() => client.groupmod('-g', gid, 'team'))).toBeRefused(4, 'already exists');
  });
});

describe('allocation', { tier: 1 }, () => {
  test('of a UID steps over remote users', async ({ client, ldap }) => {
    const next = (await client.accounts()).nextUid();
    await ldap.addUser('first', { uid: next });
    await ldap.addUser('second', { uid: next + 1 });

    await client.useradd('tuser');

    expect((await client.accounts()).user('tuser')).toHaveFields({ uid: next + 2 });
  });

  test('of a UID does not follow the highest remote one', async ({ client, ldap }) => {
    const uid = (await client.accounts()).nextUid();
    await ldap.addUser('remote', { uid: uid + 500 });

    await client.useradd('tuser');

    expect((await client.accounts()).user('tuser')).toHaveFields({ uid });
  });

  test('of a system UID steps down over a remote user', async ({ client, ldap }) => {
    await client.loginDefs.set({ SYS_UID_MIN: 700, SYS_UID_MAX: 710 });
    await ldap.addUser('remote', { uid: 710 });

    await client.useradd('-r', 'service');

    expect((await client.accounts()).user('service')).toHaveFields({ uid: 709 });
  });

  test('of a GID steps over a remote group', async ({ client, ldap }) => {
    const next = (await client.accounts()).nextGid();
    await ldap.addGroup('sales', { gid: next });

    await client.groupadd('team');

    expect((await client.accounts()).group('team')).toHaveFields({ gid: next + 1 });
  });

  test("gives a private group another GID when a remote group has the user's number", async ({
    client,
    ldap,
  }) => {
    await ldap.addGroup('sales', { gid: 5000 });
    const gid = (await client.accounts()).nextGid();

    await client.useradd('-U', '-u', 5000, 'tuser');

    const accounts = await client.accounts();
    expect(accounts.user('tuser')).toHaveFields({ uid: 5000, gid });
    expect(accounts.group('tuser')).toHaveFields({ gid });
  });

  test('fails when remote users fill the range', async ({ client, ldap }) => {
    await client.loginDefs.set({ UID_MIN: 5000, UID_MAX: 5001 });
    await ldap.addUser('first', { uid: 5000 });
    await ldap.addUser('second', { uid: 5001 });

    expect(await client.attempt(() => client.useradd('tuser'))).toBeRefused(4, "Can't get unique UID");
  });
});
