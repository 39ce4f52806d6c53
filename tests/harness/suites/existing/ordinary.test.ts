// These give the same results whatever root's shell and its start-up files are.
import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

const ODD = `it's "a" \\\\ \\' !! $HOME é\n%s`;

test('files get the usual mode', async ({ client }) => {
  await client.fs.touch('/srv/touched');
  await client.run('mkdir /srv/made');
  expect(await client.fs.stat('/srv/touched')).toBeFile({ mode: 0o644 });
  expect(await client.fs.stat('/srv/made')).toBeFile({ mode: 0o755 });
});

test('arguments, input, output and the environment are exact', async ({ client }) => {
  expect(await client.exec(['printf', '%s', ODD])).toMatchObject({ stdout: ODD, stderr: '' });
  expect((await client.exec(['cat'], { input: ODD })).stdout).toBe(ODD);
  expect((await client.exec(['env'])).stdout).not.toMatch(/^(LANG|LC_\w+|TZ|POSIXLY_CORRECT)=/m);
  expect((await client.run('kill -TERM $$', { reject: false })).signal).toBe('SIGTERM');
});

test('a terminal works beside a background command', async ({ client }) => {
  await client.spawn(['sleep', 600]);
  const terminal = await client.terminal(['printf', '%s', ODD]);
  expect((await terminal.wait()).stdout.replaceAll('\r', '')).toBe(ODD);
  await client.useradd('tuser');
  await client.interactive.passwd(['tuser'], { password: 'quartz-Lemur-17' });
});
