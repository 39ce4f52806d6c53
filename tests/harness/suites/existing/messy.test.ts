import { defineTopology, Role } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

test('makes a mess', async ({ client }) => {
  await client.useradd('-m', 'plain');
  await client.useradd('-m', '-d', '/opt/deep/er/far', 'far');
  await client.useradd('-m', '-d', '/dev/shm/home', 'volatile');
  await client.fs.write('/dev/shm/file', '');
  await client.useradd('-M', '-d', '/home/resident', 'lodger');
  await client.run('useradd -m gone && touch /var/mail/gone /var/mail/plain && chown gone /var/mail/gone');
  await client.userdel('gone');
  await client.run('useradd -m given && touch /var/mail/given');
  for (const path of ['/home/given', '/var/mail/given']) await client.fs.chown(path, 'root');
  await client.userdel('given');
  await client.useradd('-m', 'brief');
  await client.fs.append('/home/brief/.profile', '# mine\n');
  await client.userdel('-r', 'brief');
  await client.fs.write('/etc/issue', 'changed\n');
  await client.fs.rm('/home/resident/diary');
  await client.fs.mkdir('/opt/made/by/fs');
  await client.fs.chmod('/home/plain', 0o777);
  await client.run('rm -r /srv/site; touch /etc/passwd.lock; chmod 666 /etc/shadow; echo junk >/etc/group');
  await client.run('setsid sleep 7001 >/dev/null 2>&1 & env -i sleep 7002 >/dev/null 2>&1 &');
  await client.spawn(['sleep', 7003]);

  await expect
    .poll(async () => (await client.run('pgrep -cf "^sleep 700"')).stdout, { timeout: 20_000 })
    .toBe('3\n');
});

test('finds it gone', async ({ client }) => {
  expect(await client.tools.id('plain')).toBeNull();
  expect(await client.fs.list('/home')).toEqual(['resident']);
  expect(await client.fs.list('/var/mail')).toEqual(['resident']);
  expect(await client.fs.list('/dev/shm')).toEqual([]);
  expect(await client.fs.list('/opt')).toEqual([]);
  expect(await client.fs.read('/home/resident/diary')).toBe('diary\n');
  expect(await client.fs.exists('/etc/passwd.lock')).toBe(false);
  expect(await client.run('pgrep -f "^sleep 700"', { reject: false })).toExitWith(1);
});

test('has a terminal, input and a status', async ({ client }) => {
  await client.useradd('tuser');
  await client.interactive.passwd(['tuser'], { password: 'quartz-Lemur-17' });

  expect((await client.accounts()).password('tuser').hash).toMatch(/^\$/);
  expect(await client.run('cat; echo no >&2; exit 255', { input: 'yes', reject: false })).toMatchObject({
    exitCode: 255,
    stdout: 'yes',
    stderr: 'no\n',
  });
});

test('wants a container of its own', { isolation: 'container' }, ({ client }) => client.useradd('tuser'));

defineTopology({ name: 'mail', roles: { smtp: Role } }).test('wants another role', ({ smtp }) =>
  smtp.run('true'),
);
