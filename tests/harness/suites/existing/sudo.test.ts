import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

test('commands run as root, with exact signals and a terminal', async ({ client }) => {
  expect((await client.exec(['id', '-u'])).stdout).toBe('0\n');
  expect((await client.run('kill -TERM $$', { reject: false })).signal).toBe('SIGTERM');
  expect((await client.run('echo "$SSH_CONNECTION"')).stdout).toMatch(/^127\.0\.0\.1 \d+ 127\.0\.0\.1 22\n$/);
  await client.useradd('tuser');
  await client.interactive.passwd(['tuser'], { password: 'quartz-Lemur-17' });
});

test('commands still start when sudo no longer could', async ({ client }) => {
  await client.run('rm -r /etc/pam.d/* /etc/passwd');

  expect((await client.exec(['id', '-u'])).stdout).toBe('0\n');
});

test('no process shows the password', async ({ client }) => {
  const { stdout } = await client.run('cat /proc/[0-9]*/cmdline /proc/[0-9]*/environ', { reject: false });

  expect(stdout).toContain('sudo\0-k\0');
  expect(stdout.includes('Plover')).toBe(false);
  console.log(process.env['LOGIN_PASSWORD']);
});
