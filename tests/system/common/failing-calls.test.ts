import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/traced';
import { attemptCheckingLocks } from '../support/file-faults.ts';
import { addUserAndTeam } from '../support/writers.ts';

const WRITERS = [
  { argv: ['groupdel', 'team'], file: 'group', status: 10 },
  { argv: ['userdel', 'tuser'], file: 'passwd', status: 1 },
] as const;

// A commit writes the backup first, and then the new file.
const COMMIT_STEPS = [
  ["the backup's owner cannot be set", { call: 'fchown', error: 'EPERM' }],
  ["the backup's mode cannot be set", { call: 'fchmod', error: 'EPERM' }],
  ['the backup does not reach the disk', { call: 'fsync' }],
  ["the new file's owner cannot be set", { call: 'fchown', error: 'EPERM', nth: 2 }],
  ["the new file's mode cannot be set", { call: 'fchmod', error: 'EPERM', nth: 2 }],
  ['the new file does not reach the disk', { call: 'fsync', nth: 2 }],
  ['a file cannot be renamed', { call: 'rename' }],
] as const;

const LOCK_STEPS = [
  ['the lock does not reach the disk', { call: 'fdatasync' }],
  ['the file system has no hard links', { call: 'link', error: 'EPERM' }],
] as const;

for (const { argv, file, status } of WRITERS) {
  describe(`${argv.join(' ')} changes nothing when`, { tier: 2 }, () => {
    test.for(COMMIT_STEPS)('%s', async ([, failing], { client }) => {
      await addUserAndTeam(client);

      const attempt = await attemptCheckingLocks(client, () => client.execFailing(failing, argv));

      expect(attempt).toBeRefused(status, `failure while writing changes to /etc/${file}`);
    });

    test.for(LOCK_STEPS)('%s', async ([, failing], { client }) => {
      await addUserAndTeam(client);

      const attempt = await attemptCheckingLocks(client, () => client.execFailing(failing, argv));

      expect(attempt).toBeRefused(status, `cannot lock /etc/${file}`);
      expect((await client.fs.list('/etc')).filter((name) => /^(group|passwd)\.\d+$/.test(name))).toEqual([]);
    });
  });
}

test('useradd -m reports a home that a full disk has no room for', { tier: 2 }, async ({ client }) => {
  const failing = { call: 'mkdir', error: 'ENOSPC', path: '/srv/home' };

  const result = await client.execFailing(failing, ['useradd', '-m', '-d', '/srv/home', 'tuser']);

  expect(result).toExitWith(12, 'cannot create directory /srv/home');
  expect(await client.fs.exists('/srv/home')).toBe(false);
});
