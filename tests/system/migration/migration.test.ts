import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/migration';
import type { ShadowRole } from 'shadow-test-framework';
import { HASH, LAST_CHANGE, NEW_HASH, PASSWORD, addUser, groupHash } from '../support/passwords.ts';
import { dropUnknownMembers } from '../support/seeded-accounts.ts';
import { CRONTABS, migrate } from './migrate.ts';

const addAnn = (source: ShadowRole, ...args: (string | number)[]) =>
  addUser(source, 'ann', '-m', '-u', 3001, ...args);

async function logIn(target: ShadowRole) {
  const script = 'echo "<$(id -u) $(pwd)>"';
  return (await target.interactive.login(['ann'], { password: PASSWORD, script })).stdout;
}

describe('moving accounts to a new server', { tier: 1, importance: 'high' }, () => {
  test('takes the regular users with all their fields, and no others', async ({ source, target }) => {
    await addAnn(source, '-c', "Ánn O'Hara,12,555-0100,", '-d', '/home/ann o');
    await addUser(source, 'bob', '-u', 3002, '-g', 'ann', '-s', '/bin/false');
    await source.useradd('-r', 'service');
    const [old, before] = await Promise.all([source.accounts(), target.accounts()]);

    await migrate(source, target);

    expect((await target.accounts()).users).toEqual([...before.users, old.user('ann'), old.user('bob')]);
    expect((await source.accounts()).text).toEqual(old.text);
  });

  test(
    'lets a user log in with the old password',
    { requires: 'program:login' },
    async ({ source, target }) => {
      await addAnn(source);

      await migrate(source, target);

      expect(await logIn(target)).toContain('<3001 /home/ann>');
    },
  );

  test(
    "keeps a password in the old server's own hash method",
    { requires: ['hash:yescrypt', 'program:login'] },
    async ({ source, target }) => {
      await addAnn(source);
      await source.chpasswd({ input: `ann:${PASSWORD}\n` });

      await migrate(source, target);

      expect((await target.accounts()).password('ann')).toHaveFields({ method: 'yescrypt' });
      expect(await logIn(target)).toContain('<3001 /home/ann>');
    },
  );

  test('keeps ageing, locks and the lack of a password', async ({ source, target }) => {
    await addAnn(source);
    await source.chage('-M', 90, '-W', 14, '-I', 5, '-E', 30_000, 'ann');
    await source.usermod('-L', 'ann');
    await source.useradd('-u', 3002, 'bob');
    await source.chage('-d', 0, 'bob');

    await migrate(source, target);

    const accounts = await target.accounts();
    const ageing = { lastChange: LAST_CHANGE, maxDays: 90, warnDays: 14, inactiveDays: 5, expire: 30_000 };
    expect(accounts.shadow('ann')).toHaveFields({ password: `!${HASH}`, ...ageing });
    expect(accounts.shadow('bob')).toHaveFields({ password: '!', lastChange: 0, expire: null });
  });

  test('keeps groups with their members and passwords, and membership of system groups', async ({
    source,
    target,
  }) => {
    await dropUnknownMembers(target);
    await source.groupadd('-g', 4000, '-p', NEW_HASH, 'team');
    await addAnn(source, '-G', 'team,mail');
    await addUser(source, 'bob', '-u', 3002, '-G', 'team');

    await migrate(source, target);

    const accounts = await target.accounts();
    expect(accounts.group('team')).toHaveFields({ gid: 4000, members: ['ann', 'bob'] });
    expect(await groupHash(target)).toBe(NEW_HASH);
    expect(accounts.groupsOf('ann').toSorted()).toEqual(['ann', 'mail', 'team']);
    expect(await target.grpck('-r')).toExitWith(0);
  });

  test('keeps a home with its owners, modes and links', async ({ source, target }) => {
    await source.groupadd('-g', 4000, 'team');
    await addAnn(source);
    await source.fs.chmod('/home/ann', 0o710);
    await source.fs.mkdir('/home/ann/shared', { owner: 'ann:team', mode: 0o2770 });
    await source.fs.write('/home/ann/shared/plan', 'secret\n', { owner: 'root:team', mode: 0o640 });
    await source.fs.symlink('shared/plan', '/home/ann/.plan');

    await migrate(source, target);

    expect(await target.fs.list('/home/ann')).toEqual(await source.fs.list('/home/ann'));
    expect(await target.fs.stat('/home/ann')).toBeFile({ uid: 3001, gid: 3001, mode: 0o710 });
    expect(await target.fs.stat('/home/ann/shared')).toBeFile({ uid: 3001, gid: 4000, mode: 0o2770 });
    expect(await target.fs.stat('/home/ann/shared/plan')).toBeFile({ uid: 0, gid: 4000, mode: 0o640 });
    expect(await target.fs.readlink('/home/ann/.plan')).toBe('shared/plan');
    expect(await target.fs.read('/home/ann/.plan')).toBe('secret\n');
  });

  test("keeps mail and crontabs, which the new server's userdel then knows as the user's", async ({
    source,
    target,
  }) => {
    await addAnn(source);
    await source.fs.write('/var/mail/ann', 'From bob\n', { owner: 'ann:mail', mode: 0o660 });
    await source.fs.mkdir(CRONTABS);
    await source.fs.write(`${CRONTABS}/ann`, '@daily true\n', { owner: 'ann', mode: 0o600 });
    const spool = `${(await target.defaults()).mailDir}/ann`;

    await migrate(source, target);

    expect(await target.fs.stat(spool)).toBeFile({ user: 'ann', group: 'mail', mode: 0o660 });
    expect(await target.fs.read(spool)).toBe('From bob\n');
    expect(await target.fs.stat(`${CRONTABS}/ann`)).toBeFile({ user: 'ann', mode: 0o600 });
    expect(await target.fs.read(`${CRONTABS}/ann`)).toBe('@daily true\n');
    await target.userdel('-r', 'ann');
    expect([await target.fs.exists(spool), await target.fs.exists('/home/ann')]).toEqual([false, false]);
  });
});

describe('a clash on the new server', { tier: 1, importance: 'high' }, () => {
  test('of UIDs gives the newcomer a free one, and the files follow', async ({ source, target }) => {
    await addAnn(source);
    await addUser(source, 'bob', '-u', 3002);
    await addUser(target, 'native', '-u', 3001, '-g', 'root');
    const before = await target.accounts();

    await migrate(source, target);

    const accounts = await target.accounts();
    expect(accounts.user('native')).toEqual(before.user('native'));
    expect(accounts.user('bob')).toHaveFields({ uid: 3002 });
    expect(accounts.user('ann')).toHaveFields({ uid: 3003, gid: 3001 });
    expect(await target.fs.stat('/home/ann/.profile')).toBeFile({ uid: 3003, gid: 3001 });
  });

  test('of GIDs gives the group a free one, and its users and files follow', async ({ source, target }) => {
    await source.groupadd('-g', 4000, 'team');
    await addAnn(source, '-g', 'team');
    await target.groupadd('-g', 4000, 'natives');

    await migrate(source, target);

    const accounts = await target.accounts();
    expect(accounts.group('team')).toHaveFields({ gid: 4001 });
    expect(accounts.user('ann')).toHaveFields({ uid: 3001, gid: 4001 });
    expect(accounts.membersOf('natives')).toEqual([]);
    expect(await target.fs.stat('/home/ann/.profile')).toBeFile({ uid: 3001, gid: 4001 });
  });

  test('of names updates the account, which keeps its UID', async ({ source, target }) => {
    await addAnn(source, '-c', 'From the old server');
    await target.useradd('-u', 5000, '-p', NEW_HASH, 'ann');

    await migrate(source, target);

    const accounts = await target.accounts();
    expect(accounts.users.filter(({ name }) => name === 'ann')).toMatchObject([
      { uid: 5000, gecos: 'From the old server' },
    ]);
    expect(accounts.shadow('ann')).toHaveFields({ password: HASH });
    expect(await target.fs.stat('/home/ann/.profile')).toBeFile({ uid: 5000 });
  });
});

describe('a second run', { tier: 1 }, () => {
  test('changes no account, also after a clash', async ({ source, target }) => {
    await source.groupadd('-g', 4000, 'team');
    await addAnn(source, '-G', 'team');
    await addUser(target, 'native', '-u', 3001);
    await migrate(source, target);

    expect(await target.changes(() => migrate(source, target))).toChangeOnly({});
  });

  test('brings what has changed since, and keeps files made on the new server', async ({
    source,
    target,
  }) => {
    await addAnn(source);
    await migrate(source, target);
    await source.usermod('-s', '/bin/false', '-p', NEW_HASH, 'ann');
    await source.fs.write('/home/ann/.profile', 'later\n');
    await target.fs.touch('/home/ann/new');

    expect(await target.changes(() => migrate(source, target))).toChangeOnly({
      passwd: { changed: { ann: { shell: '/bin/false' } } },
      shadow: { changed: { ann: { password: NEW_HASH, lastChange: await source.today() } } },
    });
    expect(await target.fs.read('/home/ann/.profile')).toBe('later\n');
    expect(await target.fs.exists('/home/ann/new')).toBe(true);
  });
});
