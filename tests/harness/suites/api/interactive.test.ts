import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

const OLD = 'quartz-Lemur-17';
const NEW = 'Violet+anvil+93';

async function addUser(client: ShadowRole, shell = '/bin/sh') {
  await client.useradd('-m', '-s', shell, 'tuser');
  await client.chpasswd('-c', 'SHA512', { input: `tuser:${OLD}\n` });
}

async function hasPassword(client: ShadowRole, password: string) {
  return client.verifyPassword((await client.accounts()).password('tuser').hash, password);
}

test('passwd as root, and as the user', async ({ client }) => {
  await client.useradd('tuser');

  await client.interactive.passwd(['tuser'], { password: OLD });
  const result = await client.interactive.passwd([], { user: 'tuser', current: OLD, password: NEW });

  expect(await hasPassword(client, NEW)).toBe(true);
  expect(result.stdout).not.toContain(NEW);
});

test('a refusal before any prompt is a result', async ({ client }) => {
  const result = await client.interactive.passwd(['absent'], { password: NEW, reject: false });

  expect(result).toExitWith(1, 'does not exist');
});

test('a prompt without an answer fails at once, with the screen', async ({ client }) => {
  await addUser(client);

  await expect(client.interactive.passwd([], { user: 'tuser', password: NEW })).rejects.toThrow(
    /gave no `current`.*Changing password/s,
  );
});

test('gpasswd is answered as often as it asks', async ({ client }) => {
  await client.groupadd('team');

  const attempt = await client.attempt(() =>
    client.interactive.gpasswd(['team'], { password: OLD, retype: NEW }),
  );

  expect(attempt).toBeRefused(1, 'Try again later');
});

test('su types a script, and ends with its status', { requires: 'program:su' }, async ({ client }) => {
  await addUser(client);
  await client.useradd('other');
  const script = 'id -un\nfor n in 1 2; do\necho "n$n"\ndone\n(exit 7)';

  const result = await client.interactive.su(['-', 'tuser'], {
    user: 'other',
    password: OLD,
    script,
    reject: false,
  });

  expect(result).toExitWith(7, /^tuser\r$.*^n1\r\nn2\r$/ms);
});

test('a script reaches bash too', { requires: ['program:su', 'program:bash'] }, async ({ client }) => {
  await addUser(client, '/bin/bash');

  expect(await client.interactive.su(['tuser'], { script: 'echo "is $(id -un)"' })).toExitWith(0, 'is tuser');
});

test(
  'login asks for a name, and for a new password when it has expired',
  { requires: 'program:login' },
  async ({ client }) => {
    await addUser(client);
    await client.chage('-d', 0, 'tuser');

    const result = await client.interactive.login([], {
      name: 'tuser',
      password: OLD,
      newPassword: NEW,
      script: 'pwd',
    });

    expect(result).toExitWith(0, /^\/home\/tuser\r$/m);
    expect(await hasPassword(client, NEW)).toBe(true);
  },
);

test('login ends after a wrong password', { requires: 'program:login' }, async ({ client }) => {
  await addUser(client);

  const { stdout, signal } = await client.interactive.login(['tuser'], { password: NEW, reject: false });

  expect(stdout.match(/Login incorrect/g)).toHaveLength(1);
  expect(signal).toBe('SIGHUP');
});

test(
  'newgrp and sg give the group password',
  { requires: ['program:newgrp', 'program:sg'] },
  async ({ client }) => {
    await client.useradd('-m', '-s', '/bin/sh', 'tuser');
    await client.groupadd('team');
    await client.interactive.gpasswd(['team'], { password: NEW });
    const options = { user: 'tuser', password: NEW };

    expect(await client.interactive.newgrp(['team'], { ...options, script: 'id -gn' })).toExitWith(
      0,
      /^team\r$/m,
    );
    expect(await client.interactive.sg(['team', '-c', 'id -gn'], options)).toExitWith(0, /^team\r$/m);
  },
);

test('chfn, chsh and chage fill in their forms', { requires: ['chfn', 'chsh'] }, async ({ client }) => {
  await addUser(client);

  const changes = await client.changes(async () => {
    await client.interactive.chfn(['tuser'], { answers: ['Tess', '', '555'] });
    await client.interactive.chsh(['tuser'], { shell: '/bin/false' });
    await client.interactive.chage(['tuser'], { answers: ['', 45] });
  });

  expect(changes.shadow?.changed?.tuser?.maxDays?.to).toBe(45);
  expect(changes.passwd?.changed?.tuser?.shell?.to).toBe('/bin/false');
  expect((await client.accounts()).gecos('tuser')).toMatchObject({
    fullName: 'Tess',
    room: '',
    workPhone: '555',
  });
});

test('vipw and vigr notice an edit within the same second', async ({ client }) => {
  await client.groupadd('-g', 7000, 'team');
  await client.useradd('-c', 'old', 'tuser');

  const changes = await client.changes(async () => {
    await client.interactive.vipw([], { editor: 'sed -i s/:old:/:new:/ "$1"' });
    await client.interactive.vigr([], { editor: 'sed -i s/:7000:/:7001:/ "$1"' });
  });

  expect(changes).toChangeOnly({
    passwd: { changed: { tuser: { gecos: 'new' } } },
    group: { changed: { team: { gid: 7001 } } },
  });
  expect(await client.interactive.vipw([], { editor: 'true' })).toExitWith(0, 'unchanged');
});
