import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { added } from '../support/users.ts';

const RANGE = { UID_MIN: 5000, UID_MAX: 5002, GID_MIN: 5000, GID_MAX: 5002 };

describe('useradd and UIDs', { tier: 1 }, () => {
  test('--uid sets the UID, and the GID of the new group', async ({ client }) => {
    const changes = await client.changes(() => client.useradd('--uid', 5000, 'tuser'));

    expect(changes).toChangeOnly(added({ passwd: { uid: 5000, gid: 5000 }, group: { gid: 5000 } }));
  });

  test('a UID in use is refused', { tier: 0, importance: 'high' }, async ({ client }) => {
    expect(await client.attempt(() => client.useradd('-u', 0, 'tuser'))).toBeRefused(
      4,
      'UID 0 is not unique',
    );
  });

  test.for([
    ['-o', '-u', '5000'],
    ['--uid', '5000', '--non-unique'],
  ])('%s %s %s shares a UID, but not the group', async (args, { client }) => {
    await client.useradd('-u', 5000, 'first');

    const changes = await client.changes(() => client.useradd(...args, 'tuser'));

    expect(changes).toChangeOnly(added({ passwd: { uid: 5000, gid: 5001 }, group: { gid: 5001 } }));
  });

  test('the next UID follows the highest, and a gap is used only when the range ends', async ({ client }) => {
    await client.loginDefs.set(RANGE);
    await client.useradd('-u', 5001, 'middle');

    await client.useradd('after');
    await client.useradd('gap');

    const accounts = await client.accounts();
    expect(accounts.user('after')).toHaveFields({ uid: 5002, gid: 5002 });
    expect(accounts.user('gap')).toHaveFields({ uid: 5000, gid: 5000 });
  });

  for (const [kind, what] of [
    ['UID', 'user'],
    ['GID', 'group'],
  ]) {
    test(`a full ${kind} range is refused`, async ({ client }) => {
      await client.useradd('-u', 5000, 'first');
      await client.loginDefs.set({ [`${kind}_MIN`]: 5000, [`${kind}_MAX`]: 5000 });

      expect(await client.attempt(() => client.useradd('tuser'))).toBeRefused(4, `can't create ${what}`);
    });
  }

  test('a range that ends before it starts is refused', async ({ client }) => {
    const attempt = await client.attempt(() =>
      client.useradd('-K', 'UID_MIN=5000', '-K', 'UID_MAX=4000', 'tuser'),
    );

    expect(attempt).toBeRefused(4, 'Invalid configuration');
  });

  test('-K overrides the range in login.defs', async ({ client }) => {
    await client.loginDefs.set({ UID_MIN: 5000 });

    const changes = await client.changes(() => client.useradd('-K', 'UID_MIN=7000', 'tuser'));

    expect(changes).toChangeOnly(added({ passwd: { uid: 7000 } }));
  });

  test.for([777, 65_535, 2 ** 31, 2 ** 32 - 2])(
    'UID %i is outside the range: it gets a warning and no subordinate IDs',
    async (uid, { client }) => {
      await client.useraddDefaults.set({ CREATE_MAIL_SPOOL: 'no' });

      const { result, changes } = await client.attempt(() => client.useradd('-M', '-u', uid, 'tuser'));

      expect(result).toExitWith(0, 'outside of the UID_MIN');
      expect(changes).toChangeOnly(added({ passwd: { uid }, subids: false }));
    },
  );
});

describe('useradd and system accounts', { tier: 1 }, () => {
  for (const [option, tier] of [
    ['-r', 0],
    ['--system', 1],
  ] as const) {
    test(`${option} gives a system UID, and no ageing, home or mail spool`, { tier }, async ({ client }) => {
      await client.loginDefs.set({ CREATE_HOME: 'yes', PASS_MAX_DAYS: 90, PASS_WARN_AGE: 14 });
      await client.useraddDefaults.set({ CREATE_MAIL_SPOOL: 'yes', INACTIVE: 9, EXPIRE: '2030-06-15' });
      const { homeBase, mailDir } = await client.defaults();
      const uid = (await client.accounts()).nextUid({ system: true });

      const changes = await client.changes(() => client.useradd(option, 'tuser'));

      const shadow = { minDays: null, maxDays: null, warnDays: null, inactiveDays: null, expire: null };
      expect(changes).toChangeOnly(added({ passwd: { uid }, shadow, subids: false }));
      expect(await client.fs.exists(`${homeBase}/tuser`)).toBe(false);
      expect(await client.fs.exists(`${mailDir}/tuser`)).toBe(false);
    });
  }

  test('system IDs count down from SYS_UID_MAX and SYS_GID_MAX until none is left', async ({ client }) => {
    await client.loginDefs.set({ SYS_UID_MIN: 700, SYS_UID_MAX: 701, SYS_GID_MIN: 600, SYS_GID_MAX: 601 });

    await client.useradd('-r', 'first');
    await client.useradd('-r', 'second');

    const accounts = await client.accounts();
    expect(accounts.user('first')).toHaveFields({ uid: 701, gid: 601 });
    expect(accounts.user('second')).toHaveFields({ uid: 700, gid: 600 });
    expect(await client.attempt(() => client.useradd('-r', 'third'))).toBeRefused(4, "can't create user");
  });

  test('-r with a regular UID warns', async ({ client }) => {
    const { result, changes } = await client.attempt(() => client.useradd('-r', '-u', 5000, 'tuser'));

    expect(result).toExitWith(0, 'SYS_UID_MAX');
    expect(changes).toChangeOnly(added({ passwd: { uid: 5000 }, subids: false }));
  });
});

describe('useradd and subordinate IDs', { tier: 1, requires: 'subids' }, () => {
  test.for(['-F', '--add-subids-for-system'])(
    '%s gives them to a system account',
    async (option, { client }) => {
      expect(await client.changes(() => client.useradd('-r', option, 'tuser'))).toChangeOnly(added());
    },
  );

  test(
    '-F gives them to a system account with a chosen UID',
    { tickets: ['gh#1255'], knownBug: { ticket: 'gh#1255', versions: '<4.20.0' } },
    async ({ client }) => {
      const changes = await client.changes(() => client.useradd('-r', '-F', '-u', 777, 'tuser'));

      expect(changes).toChangeOnly(added({ passwd: { uid: 777 } }));
    },
  );

  test('a range goes into the first gap that is large enough', async ({ client }) => {
    await client.loginDefs.set({
      SUB_UID_MIN: 200_000,
      SUB_UID_COUNT: 100,
      SUB_GID_MIN: 300_000,
      SUB_GID_COUNT: 50,
    });
    await client.fs.write('/etc/subuid', 'root:200099:1\nroot:200200:1\n');
    await client.fs.write('/etc/subgid', 'root:300050:1\n');

    expect(await client.changes(() => client.useradd('tuser'))).toChangeOnly({
      ...added(),
      subuid: { added: [{ owner: 'tuser', start: 200_100, count: 100 }] },
      subgid: { added: [{ owner: 'tuser', start: 300_000, count: 50 }] },
    });
  });

  for (const [file, other, key, status] of [
    ['subuid', 'subgid', 'SUB_UID', 16],
    ['subgid', 'subuid', 'SUB_GID', 18],
  ] as const) {
    const onlyInOther = { ...added({ subids: false }), [other]: { added: ['tuser'] } };

    test(`${key}_COUNT 0 leaves ${file} alone`, async ({ client }) => {
      await client.loginDefs.set({ [`${key}_COUNT`]: 0 });

      expect(await client.changes(() => client.useradd('tuser'))).toChangeOnly(onlyInOther);
    });

    test(`a missing ${file} is not created`, async ({ client }) => {
      await client.fs.rm(`/etc/${file}`);

      expect(await client.changes(() => client.useradd('tuser'))).toChangeOnly(onlyInOther);
    });

    test(`a full ${file} is refused`, async ({ client }) => {
      await client.fs.write(`/etc/${file}`, 'root:1:4000000000\n');

      expect(await client.attempt(() => client.useradd('tuser'))).toBeRefused(
        status,
        "can't create subordinate",
      );
    });
  }

  test(
    'a name that has ranges gets no more',
    { requires: '>=4.14.0', knownBug: { ticket: 'finding#useradd-second-range', versions: '>=4.20.0' } },
    async ({ client }) => {
      await client.fs.append('/etc/subuid', 'tuser:900000:10\n');
      await client.fs.append('/etc/subgid', 'tuser:900000:10\n');

      expect(await client.changes(() => client.useradd('tuser'))).toChangeOnly(added({ subids: false }));
    },
  );
});
