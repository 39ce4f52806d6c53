import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { CHAGE_USES_FREED_ENTRY } from '../support/password-bugs.ts';
import { addUserAndTeam, letRootRunGroupmems } from '../support/writers.ts';

function dropShadowEntries(client: ShadowRole) {
  return client.run("sed -i '/^tuser:/d; /^team:/d' /etc/*shadow");
}

describe('lines that shadow and gshadow lack are no obstacle to', { tier: 2 }, () => {
  test('userdel tuser', async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.userdel('tuser'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('usermod -l renamed tuser', async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.usermod('-l', 'renamed', 'tuser'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('usermod -v 9000-9009 -w 9000-9009 tuser', { requires: 'subids' }, async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.usermod('-v', '9000-9009', '-w', '9000-9009', 'tuser'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('groupmod -n renamed -g 7000 tuser', async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.groupmod('-n', 'renamed', '-g', 7000, 'tuser'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('chpasswd -e', { requires: 'chpasswd' }, async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.chpasswd('-e', { input: 'tuser:*\n' }));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('chage -M 5 tuser', { requires: 'chage', knownBug: CHAGE_USES_FREED_ENTRY }, async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.chage('-M', 5, 'tuser'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('passwd -d tuser', { requires: 'passwd' }, async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.passwd('-d', 'tuser'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('chfn -f Name tuser', { requires: 'chfn' }, async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.chfn('-f', 'Name', 'tuser'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('chsh -s /bin/false tuser', { requires: 'chsh' }, async ({ client }) => {
    client.allowComplaints('is an invalid shell');
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.chsh('-s', '/bin/false', 'tuser'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('groupdel team', async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.groupdel('team'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('groupmems -g team -a root', { requires: 'groupmems' }, async ({ client }) => {
    await addUserAndTeam(client);
    await letRootRunGroupmems(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.groupmems('-g', 'team', '-a', 'root'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('gpasswd -a root team', { requires: 'gpasswd' }, async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.gpasswd('-a', 'root', 'team'));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });

  test('chgpasswd -e', { requires: ['chgpasswd', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);
    await dropShadowEntries(client);

    const changes = await client.changes(() => client.chgpasswd('-e', { input: 'team:*\n' }));

    expect(changes).not.toEqual({});
    expect((await client.accounts()).problems).toEqual([]);
  });
});
