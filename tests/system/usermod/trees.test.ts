import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from '../support/change-bugs.ts';
import { addLines, changesInBoth, members, renamedAlice, seedTree } from '../support/seeded-accounts.ts';

describe('usermod: another tree', { tier: 1, importance: 'high' }, () => {
  test.for(['-P', '--prefix', '-R', '--root'])(
    '%s changes the tree and not the host',
    async (option, { client }) => {
      const { host, tree } = await changesInBoth(client, (root) =>
        client.usermod(option, root, '-l', 'carol', 'alice'),
      );

      expect(tree).toChangeOnly(renamedAlice('carol'));
      expect(host).toChangeOnly({});
    },
  );

  for (const [option, knownBug] of [
    ['--prefix', [finding('usermod-prefix-skips-mail', '<4.14.0')]],
    ['--root', []],
  ] as const) {
    test(`${option} moves the home inside the tree`, async ({ client }) => {
      const root = await seedTree(client);
      await client.fs.mkdir(`${root}/home/alice`, { owner: '5001:5001' });

      await client.usermod(option, root, '-u', 7000, '-md', '/home/moved', 'alice');

      expect((await client.accounts({ root })).user('alice')).toHaveFields({ home: '/home/moved' });
      expect(await client.fs.list(`${root}/home`)).toEqual(['moved']);
      expect(await client.fs.stat(`${root}/home/moved`)).toBeFile({ uid: 7000, gid: 5001 });
    });

    test(`${option} moves the mail inside the tree`, { knownBug }, async ({ client }) => {
      const root = await seedTree(client);
      await client.fs.write(`${root}/var/mail/alice`, '', { owner: '5001' });

      await client.usermod(option, root, '-l', 'carol', '-u', 7000, 'alice');

      expect(await client.fs.list(`${root}/var/mail`)).toEqual(['carol']);
      expect(await client.fs.stat(`${root}/var/mail/carol`)).toBeFile({ uid: 7000 });
    });
  }

  test.for([
    ['-u 5002', 4, "UID '5002' already exists"],
    ['-l bob', 9, "user 'bob' already exists"],
    ['-G hostonly', 6, "group 'hostonly' does not exist"],
  ] as const)(
    '--prefix checks %s against the tree',
    { tier: 2 },
    async ([options, status, message], { client }) => {
      const root = await seedTree(client);
      await addLines(client, { group: 'hostonly:x:7000:' });

      const attempt = await client.attempt(
        () => client.usermod('--prefix', root, ...options.split(' '), 'alice'),
        { root },
      );

      expect(attempt).toBeRefused(status, message);
    },
  );

  const aborts = finding('usermod-prefix-numeric-group-aborts');
  const asksHost = finding('usermod-prefix-asks-host-for-group', '<4.14.0');
  const newPrimary = { passwd: { changed: { alice: { gid: 6003 } } } };
  const newMembers = members({ team: [], guests: ['alice'] });
  for (const [option, group, expected, knownBug] of [
    ['-G', 'guests', newMembers, []],
    ['-G', '6003', newMembers, [aborts]],
    ['-g', 'guests', newPrimary, [asksHost]],
    ['-g', '6003', newPrimary, [asksHost, aborts]],
  ] as const) {
    test(`--prefix finds ${option} ${group} in the tree`, { knownBug }, async ({ client }) => {
      const root = await seedTree(client);

      const changes = await client.changes(() => client.usermod('--prefix', root, option, group, 'alice'), {
        root,
      });

      expect(changes).toChangeOnly(expected);
    });
  }

  const knownBug = finding('usermod-prefix-writes-host-faillog');
  test("--prefix leaves the host's faillog alone", { tier: 2, knownBug }, async ({ client }) => {
    const root = await seedTree(client);
    const records = 'R'.repeat(512 * 1024);
    await client.fs.write('/var/log/faillog', records);

    await client.usermod('--prefix', root, '-u', 59_000, 'alice');

    expect(await client.fs.stat('/var/log/faillog')).toBeFile({ size: records.length });
  });
});
