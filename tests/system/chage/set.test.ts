import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { HASH, addUser, inShadow, treeWithUser, unshadowUser } from '../support/passwords.ts';

const EFFECTS = [
  ['-d', '--lastday', '2024-02-29', 'the last change', { lastChange: 19782 }],
  ['-E', '--expiredate', '2030-06-15', "the account's expiry", { expire: 22080 }],
  ['-I', '--inactive', 0, 'the inactivity period', { inactiveDays: 0 }],
  ['-M', '--maxdays', 90, 'the maximum age', { maxDays: 90 }],
  ['-W', '--warndays', 12, 'the warning period', { warnDays: 12 }],
] as const;

describe('chage', { tier: 1, requires: 'chage' }, () => {
  test('sets several fields at once', { tier: 0, importance: 'high' }, async ({ client }) => {
    await addUser(client);

    const changes = await client.changes(() =>
      client.chage('-d', 0, '-M', 90, '-W', 12, '-I', 4, '-E', 22080, 'tuser'),
    );

    expect(changes).toChangeOnly(
      inShadow({ lastChange: 0, maxDays: 90, warnDays: 12, inactiveDays: 4, expire: 22080 }),
    );
  });

  for (const [short, long, value, what, fields] of EFFECTS) {
    test.for([short, long])(`%s sets ${what}`, async (flag, { client }) => {
      await addUser(client);

      expect(await client.changes(() => client.chage(flag, value, 'tuser'))).toChangeOnly(inShadow(fields));
    });
  }

  test.for(['-m', '--mindays'])(
    '%s sets the minimum age',
    { requires: '<4.20.0' },
    async (flag, { client }) => {
      await addUser(client);

      expect(await client.changes(() => client.chage(flag, 3, 'tuser'))).toChangeOnly(
        inShadow({ minDays: 3 }),
      );
    },
  );

  test('empties each field that is given -1', async ({ client }) => {
    await addUser(client);
    await client.chage('-M', 90, '-W', 12, '-I', 4, '-E', 22080, 'tuser');

    const changes = await client.changes(() =>
      client.chage('-d', -1, '-M', -1, '-W', -1, '-I', -1, '-E', -1, 'tuser'),
    );

    expect(changes).toChangeOnly(
      inShadow({ lastChange: null, maxDays: null, warnDays: null, inactiveDays: null, expire: null }),
    );
  });

  test("-E '' removes the expiry", async ({ client }) => {
    await addUser(client, 'tuser', '-e', '2030-06-15');

    expect(await client.changes(() => client.chage('-E', '', 'tuser'))).toChangeOnly(
      inShadow({ expire: null }),
    );
  });

  test.for([
    ['1970-01-02', 1],
    ['2038-01-20', 24856],
    ['2106-02-08', 49711],
  ] as const)('-E %s is day %i', { tier: 2 }, async ([date, expire], { client }) => {
    await addUser(client);

    expect(await client.changes(() => client.chage('-E', date, 'tuser'))).toChangeOnly(inShadow({ expire }));
  });

  test.for(['AAA-13', 'AAA+12'])(
    'stores the same days in the time zone %s',
    { tickets: ['gh#939'], knownBug: { ticket: 'gh#939', versions: '<4.17.4' } },
    async (TZ, { client }) => {
      await addUser(client);

      const changes = await client.changes(() =>
        client.chage('-d', '2024-02-29', '-E', '2030-06-15', 'tuser', { env: { TZ } }),
      );

      expect(changes).toChangeOnly(inShadow({ lastChange: 19782, expire: 22080 }));
    },
  );

  for (const [flag, value, complaint, requires] of [
    ['-d', 'nonsense', 'date', []],
    ['-E', '-2', 'date', []],
    ['-I', '', 'numeric argument', []],
    ['-M', '-2', 'numeric argument', []],
    ['-W', '1.5', 'numeric argument', []],
    ['-m', '99999999999999999999', 'numeric argument', ['<4.20.0']],
  ] as const) {
    test(`${flag} refuses '${value}'`, { requires }, async ({ client }) => {
      await addUser(client);

      const attempt = await client.attempt(() => client.chage('-M', 5, flag, value, 'tuser'));

      expect(attempt).toBeRefused(2, `invalid ${complaint} '${value}'`);
    });
  }

  test(
    '-E refuses a day that its month lacks',
    { tier: 2, knownBug: { ticket: 'finding#chage-impossible-date', versions: '*' } },
    async ({ client }) => {
      await addUser(client);

      expect(await client.attempt(() => client.chage('-E', '2030-02-30', 'tuser'))).toBeRefused(
        2,
        'invalid date',
      );
    },
  );

  test(
    '-E with a date before 1970 does not lift the expiry',
    { tier: 2, knownBug: { ticket: 'finding#chage-date-before-1970', versions: '>=4.14.0 <4.19.3' } },
    async ({ client }) => {
      await addUser(client, 'tuser', '-e', '2030-06-15');

      for (const date of ['1969-12-31', '1960-01-01']) {
        await client.chage('-E', date, 'tuser', { reject: false });

        expect((await client.accounts()).shadow('tuser'), date).toHaveFields({ expire: expect.any(Number) });
      }
    },
  );

  test(
    '-E 4294967296 leaves an entry that the next run finds',
    { tier: 2, importance: 'high', knownBug: { ticket: 'finding#ageing-overflow', versions: '*' } },
    async ({ client }) => {
      await addUser(client);

      await client.chage('-E', 2 ** 32, 'tuser', { reject: false });
      await client.chage('-E', 22080, 'tuser');

      expect((await client.fs.read('/etc/shadow')).match(/^tuser:/gm)).toHaveLength(1);
    },
  );

  test('refuses a user who does not exist', async ({ client }) => {
    expect(await client.attempt(() => client.chage('-M', 5, 'ghost'))).toBeRefused(
      1,
      "user 'ghost' does not exist",
    );
  });

  test('exits 15 without /etc/shadow', async ({ client }) => {
    await addUser(client);
    await client.fs.rm('/etc/shadow');

    expect(await client.attempt(() => client.chage('-M', 5, 'tuser'))).toBeRefused(
      15,
      'shadow password file is not present',
    );
  });

  test(
    'moves the hash into a new shadow entry where there is none',
    { knownBug: { ticket: 'finding#chage-without-shadow-entry', versions: '>=4.18.0' } },
    async ({ client }) => {
      await addUser(client);
      await unshadowUser(client);

      expect(await client.changes(() => client.chage('-W', 5, 'tuser'))).toChangeOnly({
        passwd: { changed: { tuser: { password: 'x' } } },
        shadow: {
          added: [
            { name: 'tuser', password: HASH, lastChange: null, maxDays: null, warnDays: 5, expire: null },
          ],
        },
      });
    },
  );

  test('does not let a user lift their own expiry', { importance: 'critical' }, async ({ client }) => {
    await addUser(client, 'tuser', '-e', '2100-01-01');

    const attempt = await client.attempt(() => client.chage('-E', -1, 'tuser', { user: 'tuser' }));

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  for (const [flag, requires] of [
    ['-R', []],
    ['--root', []],
    ['-P', ['>=4.14.0']],
    ['--prefix', ['>=4.14.0']],
  ] as const) {
    test(`${flag} changes the tree alone`, { requires }, async ({ client }) => {
      const root = await treeWithUser(client);

      const changes = await client.changes(() => client.chage(flag, root, '-E', 22080, 'tuser'), { root });

      expect(changes).toChangeOnly(inShadow({ expire: 22080 }));
      expect((await client.accounts()).shadow('tuser')).toHaveFields({ expire: null });
    });
  }

  test('logs the change', { requires: 'syslog' }, async ({ client }) => {
    await addUser(client);

    await client.chage('-M', 5, 'tuser');

    expect(await client.syslog.messages('chage')).toContain('changed password expiry for tuser');
  });
});
