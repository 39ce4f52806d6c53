import { describe, expect } from 'vitest';
import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { lastlogLeftOut } from '../support/change-bugs.ts';
import { addLines, NEW_HASH, seed } from '../support/seeded-accounts.ts';

describe('usermod: mail spool', { tier: 1 }, () => {
  async function seedWithMail(client: ShadowRole, owner: string) {
    await seed(client);
    await client.loginDefs.set({ MAIL_DIR: '/srv/mail' });
    await client.fs.mkdir('/srv/mail');
    await client.fs.write('/srv/mail/alice', 'for alice', { owner, mode: 0o660 });
  }

  test.for([
    ['-u 7000', 'alice', 7000],
    ['-l carol', 'carol', 5001],
    ['-l carol -u 7000', 'carol', 7000],
  ] as const)('%s takes the spool in MAIL_DIR along', async ([options, name, uid], { client }) => {
    await seedWithMail(client, '5001:6001');

    await client.usermod(...options.split(' '), 'alice');

    expect(await client.fs.list('/srv/mail')).toEqual([name]);
    expect(await client.fs.stat(`/srv/mail/${name}`)).toBeFile({ uid, gid: 6001, mode: 0o660 });
    expect(await client.fs.read(`/srv/mail/${name}`)).toBe('for alice');
  });

  test("someone else's spool is left alone", { importance: 'high' }, async ({ client }) => {
    await seedWithMail(client, '5002');

    const result = await client.usermod('-l', 'carol', '-u', 7000, 'alice');

    expect(result.stderr).toContain('/srv/mail/alice not owned by alice');
    expect(await client.fs.stat('/srv/mail/alice')).toBeFile({ uid: 5002 });
  });

  test('MAIL_FILE without MAIL_DIR means that there is no spool', { tier: 2 }, async ({ client }) => {
    await seed(client);
    await client.loginDefs.unset('MAIL_DIR');
    await client.loginDefs.set({ MAIL_FILE: '.mail' });
    await client.fs.write('/var/mail/alice', '', { owner: '5001' });

    await client.usermod('-l', 'carol', '-u', 7000, 'alice');

    expect(await client.fs.stat('/var/mail/alice')).toBeFile({ uid: 5001 });
  });

  test('-l overwrites no spool', { tier: 2, importance: 'high' }, async ({ client }) => {
    await seedWithMail(client, '5001');
    await client.fs.write('/srv/mail/carol', 'for carol');

    const result = await client.usermod('-l', 'carol', 'alice');

    expect(result.stderr).toContain('failed to rename mailbox');
    expect(await client.fs.read('/srv/mail/alice')).toBe('for alice');
    expect(await client.fs.read('/srv/mail/carol')).toBe('for carol');
  });
});

// Both files are arrays of records indexed by UID. A record's size depends on the platform, and is below this.
const MAX_RECORD = 512;
const LOW_UID = 70;
const FILLED = 'R'.repeat((LOW_UID + 1) * MAX_RECORD);

/** Adds the user `low`, and a log in which every UID up to that user's has a record of Rs. */
async function seedWithLog(client: ShadowRole, path: string) {
  await seed(client);
  await addLines(client, { passwd: `low:x:${LOW_UID}:6003::/nonexistent:/bin/sh` });
  await client.fs.write(path, FILLED);
}

function expectChanged(log: string) {
  expect(log === FILLED, 'the log is untouched').toBe(false);
}

/** The log ends with a record of Rs for `uid`, after an empty one. */
function expectLastRecord(log: string, uid: number) {
  expectChanged(log);
  const recordSize = log.length / (uid + 1);
  expect(recordSize).toSatisfy(Number.isInteger);
  expect(log.slice(-recordSize - 1)).toBe(`\0${'R'.repeat(recordSize)}`);
}

/** The record of `uid` is empty, and the others are as they were. */
function expectClearedRecord(log: string, uid: number) {
  expectChanged(log);
  const recordSize = log.lastIndexOf('\0') + 1 - log.indexOf('\0');
  expect(log).toHaveLength(FILLED.length);
  expect(log.indexOf('\0')).toBe(uid * recordSize);
}

describe('usermod: faillog', { tier: 2, importance: 'low' }, () => {
  test('-u copies the record to the new UID', async ({ client }) => {
    await seedWithLog(client, '/var/log/faillog');

    await client.usermod('-u', 2999, 'low');

    expectLastRecord(await client.fs.read('/var/log/faillog'), 2999);
  });

  test("-u clears the record of the UID's last holder", async ({ client }) => {
    await seedWithLog(client, '/var/log/faillog');

    await client.usermod('-o', '-u', LOW_UID, 'alice');

    expectClearedRecord(await client.fs.read('/var/log/faillog'), LOW_UID);
  });

  test('-u only warns when the log cannot be opened', async ({ client }) => {
    await seed(client);
    await client.fs.rm('/var/log/faillog');
    await client.fs.mkdir('/var/log/faillog');

    const { result, changes } = await client.attempt(() => client.usermod('-u', 7000, 'alice'));

    expect(result).toExitWith(0, 'failed to copy the faillog entry of user 5001 to user 7000');
    expect(changes).toChangeOnly({ passwd: { changed: { alice: { uid: 7000 } } } });
  });
});

describe('usermod: lastlog', { tier: 2, importance: 'low', requires: 'lastlog' }, () => {
  const untouched = lastlogLeftOut({ exitCode: 0, message: 'the log is untouched' });
  const noWarning = lastlogLeftOut({ exitCode: 0, message: 'with "failed to copy the lastlog entry' });

  test('-u copies the record to the new UID', { knownBug: untouched }, async ({ client }) => {
    await seedWithLog(client, '/var/log/lastlog');

    await client.usermod('-u', 2999, 'low');

    expectLastRecord(await client.fs.read('/var/log/lastlog'), 2999);
  });

  test("-u clears the record of the UID's last holder", { knownBug: untouched }, async ({ client }) => {
    await seedWithLog(client, '/var/log/lastlog');

    await client.usermod('-o', '-u', LOW_UID, 'alice');

    expectClearedRecord(await client.fs.read('/var/log/lastlog'), LOW_UID);
  });

  test('-u only warns when the log cannot be opened', { knownBug: noWarning }, async ({ client }) => {
    await seed(client);
    await client.fs.rm('/var/log/lastlog');
    await client.fs.mkdir('/var/log/lastlog');

    const { result, changes } = await client.attempt(() => client.usermod('-u', 7000, 'alice'));

    expect(result).toExitWith(0, 'failed to copy the lastlog entry of user 5001 to user 7000');
    expect(changes).toChangeOnly({ passwd: { changed: { alice: { uid: 7000 } } } });
  });

  test(
    '-u writes records up to LASTLOG_UID_MAX, and none above',
    { knownBug: untouched },
    async ({ client }) => {
      await seedWithLog(client, '/var/log/lastlog');
      await client.loginDefs.set({ LASTLOG_UID_MAX: 2998 });

      await client.usermod('-u', 2998, 'low');
      const atLimit = await client.fs.read('/var/log/lastlog');
      await client.usermod('-u', 2999, 'low');

      expectLastRecord(atLimit, 2998);
      expect(await client.fs.stat('/var/log/lastlog')).toBeFile({ size: atLimit.length });
    },
  );
});

describe('usermod: syslog', { tier: 1, requires: 'syslog' }, () => {
  test.for([
    ['-l carol', ["change user name 'alice' to 'carol'", "change 'alice' to 'carol' in group 'team'"]],
    ['-G crew', ["delete 'alice' from group 'team'", "add 'alice' to group 'crew'"]],
    [
      '-u 7000 -g crew',
      ["change user 'alice' UID from '5001' to '7000'", "change user 'alice' GID from '5001' to '6002'"],
    ],
    [
      '-L -e 2030-06-15',
      ["lock user 'alice' password", "change user 'alice' expiration from 'never' to '2030-06-15'"],
    ],
  ] as const)('%s is logged', async ([options, messages], { client }) => {
    await seed(client);

    await client.usermod(...options.split(' '), 'alice');

    expect(await client.syslog.messages('usermod')).toEqual(expect.arrayContaining([...messages]));
  });

  test('-p is logged without the hash', { importance: 'high' }, async ({ client }) => {
    await seed(client);

    await client.usermod('-p', NEW_HASH, 'alice');

    expect(await client.syslog.messages('usermod')).toEqual(["change user 'alice' password"]);
  });
});
