import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { ALL_FILES, keptFiles, locksLeft } from '../support/file-faults.ts';
import type { AccountFileName } from '../support/seeded-accounts.ts';
import { batchLine } from '../support/users.ts';
import { addUserAndTeam, installEditor, letRootRunGroupmems } from '../support/writers.ts';

/** Linux gives out PIDs below 2^22. */
const DEAD_PID = String(2 ** 22);

async function leaveDeadLocks(client: ShadowRole, files: AccountFileName[]) {
  for (const file of await keptFiles(client, files)) await client.fs.write(`/etc/${file}.lock`, DEAD_PID);
}

describe('the locks of a dead process do not stop', { tier: 1 }, () => {
  test('useradd added', async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ALL_FILES);

    await client.useradd('added');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('userdel tuser', async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ALL_FILES);

    await client.userdel('tuser');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('usermod -l renamed tuser', async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['passwd', 'shadow', 'group', 'gshadow']);

    await client.usermod('-l', 'renamed', 'tuser');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('usermod -v 9000-9009 -w 9000-9009 tuser', { requires: 'subids' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['subuid', 'subgid']);

    await client.usermod('-v', '9000-9009', '-w', '9000-9009', 'tuser');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('newusers', { requires: 'newusers' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ALL_FILES);

    await client.newusers({ input: batchLine({ name: 'added' }) });

    expect(await locksLeft(client)).toEqual([]);
  });

  test('groupadd added', async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['group', 'gshadow']);

    await client.groupadd('added');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('groupmod -n renamed -g 7000 tuser', async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['passwd', 'group', 'gshadow']);

    await client.groupmod('-n', 'renamed', '-g', 7000, 'tuser');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('groupdel team', async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['group', 'gshadow']);

    await client.groupdel('team');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('groupmems -g team -a root', { requires: 'groupmems' }, async ({ client }) => {
    await addUserAndTeam(client);
    await letRootRunGroupmems(client);
    await leaveDeadLocks(client, ['group', 'gshadow']);

    await client.groupmems('-g', 'team', '-a', 'root');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('gpasswd -a root team', { requires: 'gpasswd' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['group', 'gshadow']);

    await client.gpasswd('-a', 'root', 'team');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('chgpasswd -e', { requires: ['chgpasswd', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['group', 'gshadow']);

    await client.chgpasswd('-e', { input: 'team:*\n' });

    expect(await locksLeft(client)).toEqual([]);
  });

  test('chpasswd -e', { requires: 'chpasswd' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['passwd', 'shadow']);

    await client.chpasswd('-e', { input: 'tuser:*\n' });

    expect(await locksLeft(client)).toEqual([]);
  });

  test('chage -M 5 tuser', { requires: 'chage' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['passwd', 'shadow']);

    await client.chage('-M', 5, 'tuser');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('passwd -d tuser', { requires: 'passwd' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['shadow']);

    await client.passwd('-d', 'tuser');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('chfn -f Name tuser', { requires: 'chfn' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['passwd']);

    await client.chfn('-f', 'Name', 'tuser');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('chsh -s /bin/false tuser', { requires: 'chsh' }, async ({ client }) => {
    client.allowComplaints('is an invalid shell');
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['passwd']);

    await client.chsh('-s', '/bin/false', 'tuser');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('vipw', { requires: 'vipw' }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);
    await leaveDeadLocks(client, ['passwd']);

    await client.vipw({ env });

    expect(await locksLeft(client)).toEqual([]);
  });

  test('vipw -s', { requires: 'vipw' }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);
    await leaveDeadLocks(client, ['shadow']);

    await client.vipw('-s', { env });

    expect(await locksLeft(client)).toEqual([]);
  });

  test('vigr', { requires: 'vigr' }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);
    await leaveDeadLocks(client, ['group']);

    await client.vigr({ env });

    expect(await locksLeft(client)).toEqual([]);
  });

  test('vigr -s', { requires: ['vigr', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);
    await leaveDeadLocks(client, ['gshadow']);

    await client.vigr('-s', { env });

    expect(await locksLeft(client)).toEqual([]);
  });

  test('pwck -s', { requires: 'pwck' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['passwd', 'shadow']);

    await client.pwck('-s');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('grpck -s', { requires: 'grpck' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['group', 'gshadow']);

    await client.grpck('-s');

    expect(await locksLeft(client)).toEqual([]);
  });

  test('pwconv', { requires: 'pwconv' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['passwd', 'shadow']);

    await client.pwconv();

    expect(await locksLeft(client)).toEqual([]);
  });

  test('pwunconv', { requires: 'pwunconv' }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['passwd', 'shadow']);

    await client.pwunconv();

    expect(await locksLeft(client)).toEqual([]);
  });

  test('grpconv', { requires: ['grpconv', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['group', 'gshadow']);

    await client.grpconv();

    expect(await locksLeft(client)).toEqual([]);
  });

  test('grpunconv', { requires: ['grpunconv', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);
    await leaveDeadLocks(client, ['group', 'gshadow']);

    await client.grpunconv();

    expect(await locksLeft(client)).toEqual([]);
  });
});
