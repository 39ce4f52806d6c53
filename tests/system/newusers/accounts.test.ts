import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { added, BATCH_PASSWORD, batchLine, finding } from '../support/users.ts';

describe('newusers', { tier: 1 }, () => {
  test(
    'adds a user with its password, group and home',
    { tier: 0, importance: 'critical' },
    async ({ client }) => {
      await client.loginDefs.set({ HOME_MODE: '0750', PASS_MAX_DAYS: 90, PASS_WARN_AGE: 14 });
      const uid = (await client.accounts()).nextUid();
      const fields = { gecos: 'Zoë User,12,,', home: '/srv/work', shell: '/no/such/shell' };

      const changes = await client.changes(() => client.newusers({ input: batchLine(fields) }));

      expect(changes).toChangeOnly(
        added({
          passwd: { password: 'x', uid, gid: uid, ...fields },
          shadow: { lastChange: await client.today(), maxDays: 90, warnDays: 14, expire: null },
          group: { gid: uid, members: [] },
        }),
      );
      expect(
        await client.verifyPassword((await client.accounts()).shadow('tuser')!.password, BATCH_PASSWORD),
      ).toBe(true);
      expect(await client.fs.stat('/srv/work')).toBeFile({ type: 'directory', mode: 0o750, uid, gid: uid });
    },
  );

  test('reads a file, whose last line needs no end', async ({ client }) => {
    await client.fs.write('/srv/batch', batchLine({ shell: '/bin/sh' }).trimEnd());

    const changes = await client.changes(() => client.newusers('/srv/batch'));

    expect(changes).toChangeOnly(added({ passwd: { gecos: '', home: '', shell: '/bin/sh' } }));
  });

  test('does nothing with no input', async ({ client }) => {
    expect(await client.changes(() => client.newusers({ input: '' }))).toChangeOnly({});
  });

  test('gives each line its own IDs and password', async ({ client }) => {
    await client.loginDefs.set({ UID_MIN: 5000 });
    const input = batchLine({ name: 'first' }) + batchLine({ name: 'second', password: 'Other 83 $pass#' });

    await client.newusers({ input });

    const accounts = await client.accounts();
    expect(accounts.user('first')).toHaveFields({ uid: 5000, gid: 5000 });
    expect(accounts.user('second')).toHaveFields({ uid: 5001, gid: 5001 });
    expect(await client.verifyPassword(accounts.shadow('second')!.password, 'Other 83 $pass#')).toBe(true);
  });

  test('a line can name the user and the group of an earlier one', async ({ client }) => {
    const input =
      batchLine({ name: 'first', uid: 5000, gid: 'team' }) + batchLine({ uid: 'first', gid: 'team' });

    await client.newusers({ input });

    const accounts = await client.accounts();
    expect(accounts.user('tuser')).toHaveFields({ uid: 5000, gid: accounts.group('team')!.gid });
  });

  for (const [fields, account] of [
    [{ uid: 5000 }, { passwd: { uid: 5000, gid: 5000 }, group: { gid: 5000 } }],
    [
      { uid: 'root', gid: 'root' },
      { passwd: { uid: 0, gid: 0 }, group: null },
    ],
    [{ gid: 0 }, { passwd: { gid: 0 }, group: null }],
    [{ gid: 7000 }, { passwd: { gid: 7000 }, group: { gid: 7000 } }],
    [
      { uid: 5000, gid: 'team' },
      { passwd: { gid: 5000 }, group: { name: 'team', gid: 5000 } },
    ],
    [
      { uid: 2 ** 32 - 2, gid: 2 ** 32 - 2 },
      { passwd: { uid: 2 ** 32 - 2 }, group: { gid: 2 ** 32 - 2 } },
    ],
  ] as const) {
    test(`resolves ${JSON.stringify(fields)}`, async ({ client }) => {
      expect(await client.changes(() => client.newusers({ input: batchLine(fields) }))).toChangeOnly(
        added(account),
      );
    });
  }

  test(
    'makes a group whose name starts with a digit',
    { knownBug: finding('newusers-digit-group', '<4.20.0') },
    async ({ client }) => {
      const { changes } = await client.attempt(() => client.newusers({ input: batchLine({ gid: '1st' }) }));

      expect(changes).toChangeOnly(added({ group: { name: '1st' } }));
    },
  );

  test.for(['-r', '--system'])('%s gives system IDs and no subordinate ones', async (option, { client }) => {
    await client.loginDefs.set({ SYS_UID_MAX: 700, SYS_GID_MAX: 600 });

    const changes = await client.changes(() => client.newusers(option, { input: batchLine() }));

    expect(changes).toChangeOnly(added({ passwd: { uid: 700, gid: 600 }, subids: false }));
  });

  test('-r stores no ageing', { knownBug: finding('newusers-system-ageing') }, async ({ client }) => {
    await client.newusers('-r', { input: batchLine() });

    expect((await client.accounts()).shadow('tuser')).toHaveFields({ maxDays: null, warnDays: null });
  });

  test.for(['-b', '--badname'])(
    '%s allows an unusual name',
    { knownBug: finding('newusers-badname-group', '>=4.20.0') },
    async (option, { client }) => {
      const changes = await client.changes(() =>
        client.newusers(option, { input: batchLine({ name: '~tuser' }) }),
      );

      expect(changes).toChangeOnly(added({}, '~tuser'));
    },
  );

  test('takes subordinate ranges from login.defs', { requires: 'subids' }, async ({ client }) => {
    await client.loginDefs.set({
      SUB_UID_MIN: 900_000,
      SUB_UID_COUNT: 10,
      SUB_GID_MIN: 800_000,
      SUB_GID_COUNT: 20,
    });

    expect(await client.changes(() => client.newusers({ input: batchLine() }))).toChangeOnly({
      ...added(),
      subuid: { added: [{ owner: 'tuser', start: 900_000, count: 10 }] },
      subgid: { added: [{ owner: 'tuser', start: 800_000, count: 20 }] },
    });
  });

  test(
    'gives no subordinate ranges when their counts are 0',
    { requires: ['subids', '>=4.14.0'] },
    async ({ client }) => {
      await client.loginDefs.set({ SUB_UID_COUNT: 0, SUB_GID_COUNT: 0 });

      expect(await client.changes(() => client.newusers({ input: batchLine() }))).toChangeOnly(
        added({ subids: false }),
      );
    },
  );

  test(
    'works without a shadow file',
    { requires: 'pam:newusers', knownBug: finding('newusers-needs-shadow') },
    async ({ client }) => {
      await client.pwunconv();

      expect(await client.newusers({ input: batchLine(), reject: false })).toExitWith(0);
      expect(await client.tools.id('tuser')).not.toBeNull();
    },
  );
});

describe('newusers and an existing user', { tier: 1 }, () => {
  const newPassword = { changed: { tuser: { password: expect.stringMatching(/^[^!*]/) } } };

  test('changes the password and the given fields, and keeps the empty ones', async ({ client }) => {
    await client.useradd('-c', 'Old Name', '-s', '/bin/sh', 'tuser');

    const changes = await client.changes(() =>
      client.newusers({ input: batchLine({ shell: '/bin/false' }) }),
    );

    expect(changes).toChangeOnly({
      passwd: { changed: { tuser: { shell: '/bin/false' } } },
      shadow: newPassword,
    });
  });

  test('makes the new home, and moves nothing into it', async ({ client }) => {
    await client.useradd('-m', '-d', '/srv/old', 'tuser');
    await client.fs.touch('/srv/old/file');

    await client.newusers({ input: batchLine({ home: '/srv/new' }) });

    expect((await client.accounts()).user('tuser')).toHaveFields({ home: '/srv/new' });
    expect(await client.fs.stat('/srv/new')).toBeFile({ user: 'tuser', group: 'tuser' });
    expect(await client.fs.list('/srv/new')).toEqual([]);
    expect(await client.fs.exists('/srv/old/file')).toBe(true);
  });

  test('changes the UID and GID', { knownBug: finding('newusers-ignores-new-ids') }, async ({ client }) => {
    await client.useradd('tuser');

    await client.newusers({ input: batchLine({ uid: 5000, gid: 'root' }) });

    expect((await client.accounts()).user('tuser')).toHaveFields({ uid: 5000, gid: 0 });
  });
});

describe('newusers and the home', { tier: 1 }, () => {
  test('one that exists is not handed over', { importance: 'high' }, async ({ client }) => {
    await client.fs.mkdir('/srv/work', { mode: 0o711 });

    await client.newusers({ input: batchLine({ home: '/srv/work' }) });

    expect(await client.fs.stat('/srv/work')).toBeFile({ mode: 0o711, uid: 0 });
  });

  test('UMASK decides the mode when HOME_MODE is unset', async ({ client }) => {
    await client.loginDefs.unset('HOME_MODE');
    await client.loginDefs.set({ UMASK: '067' });

    await client.newusers({ input: batchLine({ home: '/srv/work' }) });

    expect(await client.fs.stat('/srv/work')).toBeFile({ mode: 0o710 });
  });

  test(
    "HOME_MODE is not cut by the caller's umask",
    { knownBug: finding('newusers-home-mode') },
    async ({ client }) => {
      await client.loginDefs.set({ HOME_MODE: '0770' });

      await client.run('umask 022 && newusers', { input: batchLine({ home: '/srv/work' }) });

      expect(await client.fs.stat('/srv/work')).toBeFile({ mode: 0o770 });
    },
  );

  test(
    'a missing parent is reported, and the batch goes on',
    { knownBug: finding('newusers-stops-early', '>=4.14.0') },
    async ({ client }) => {
      const { result, changes } = await client.attempt(() =>
        client.newusers({ input: batchLine({ home: '/srv/missing/work' }) }),
      );

      expect(result).toExitWith(0, 'mkdir /srv/missing/work failed');
      expect(changes).toChangeOnly(added());
    },
  );
});
