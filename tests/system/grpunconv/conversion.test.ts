import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { blockOpen, locksLeft } from '../support/file-faults.ts';
import {
  addLines,
  changesInBoth,
  dropEntry,
  dropFile,
  NEW_HASH,
  OLD_HASH,
  replaceEntry,
  seed,
  seedTree,
} from '../support/seeded-accounts.ts';

describe('grpunconv', { tier: 1, importance: 'high', requires: 'grpunconv' }, () => {
  test('does nothing without gshadow', async ({ client }) => {
    await dropFile(client, 'gshadow');

    expect(await client.changes(() => client.grpunconv())).toChangeOnly({});
  });

  test('undoes grpconv', { requires: 'grpconv' }, async ({ client }) => {
    await addLines(client, { group: `band:${NEW_HASH}:7000:root` });
    await dropFile(client, 'gshadow');

    const changes = await client.changes(async () => {
      await client.grpconv();
      await client.grpunconv();
    });

    expect(changes).toChangeOnly({});
  });

  describe('with gshadow', { requires: 'gshadow' }, () => {
    test('moves every password to group, and removes gshadow', async ({ client }) => {
      await seed(client);
      const entries = (await client.accounts()).entries('gshadow').filter(({ password }) => password !== 'x');

      const changes = await client.changes(() => client.grpunconv());

      const changed = Object.fromEntries(entries.map(({ name, password }) => [name, { password }]));
      expect(changes).toChangeOnly({ group: { changed }, gshadow: { file: 'deleted' } });
    });

    test('keeps a hash that group has, and a group that gshadow lacks', async ({ client }) => {
      await seed(client);
      await replaceEntry(client, 'group', `team:${NEW_HASH}:6001:alice`);
      await dropEntry(client, 'gshadow', 'crew');

      await client.grpunconv();

      const accounts = await client.accounts();
      expect(accounts.group('team')).toHaveFields({ password: NEW_HASH });
      expect(accounts.group('crew')).toHaveFields({ password: 'x', members: ['bob'] });
    });

    test.for(['-R', '--root'])('%s converts the tree and not the host', async (option, { client }) => {
      const { host, tree } = await changesInBoth(client, (root) => client.grpunconv(option, root));

      expect(tree).toMatchObject({
        group: { changed: { team: { password: { to: OLD_HASH } } } },
        gshadow: { file: 'deleted' },
      });
      expect(host).toChangeOnly({});
    });
  });
});

describe('grpunconv: damaged files', { tier: 2, requires: ['grpunconv', 'gshadow'] }, () => {
  test('group cannot be opened', async ({ client }) => {
    await blockOpen(client, 'group');

    const attempt = await client.attempt(() => client.grpunconv());

    expect(attempt).toBeRefused(1, 'cannot open /etc/group');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('gshadow cannot be opened', async ({ client }) => {
    await blockOpen(client, 'gshadow');

    const attempt = await client.attempt(() => client.grpunconv());

    expect(attempt).toBeRefused(1, 'cannot open /etc/gshadow');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('an entry is there twice', async ({ client }) => {
    await seed(client);
    await addLines(client, { group: 'alice:x:7000:' });

    const attempt = await client.attempt(() => client.grpunconv());

    expect(attempt).toBeRefused(3, "Multiple entries named 'alice'");
  });

  test(
    'a missing group counts as an empty one',
    { tickets: ['finding#conversion-without-public-file'] },
    async ({ client }) => {
      const root = await seedTree(client);
      await client.fs.rm(`${root}/etc/group`);

      await client.grpunconv('--root', root);

      expect((await client.accounts({ root })).text.gshadow).toBeNull();
    },
  );
});
