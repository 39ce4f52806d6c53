import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { blockOpen, locksLeft } from '../support/file-faults.ts';
import { finding } from '../support/known-bugs.ts';
import { addLines, dropFile, NEW_HASH, OLD_HASH, seed, seedTree } from '../support/seeded-accounts.ts';

const BAND = { group: `band:${NEW_HASH}:7000:root` };

describe('grpconv', { tier: 1, importance: 'high', requires: 'grpconv' }, () => {
  test(
    'makes gshadow, and hides the hashes there',
    { tier: 0, importance: 'critical' },
    async ({ client }) => {
      await addLines(client, BAND);
      await dropFile(client, 'gshadow');

      await client.grpconv();

      const accounts = await client.accounts();
      expect(accounts.entries('gshadow').map(({ name }) => name)).toEqual(
        accounts.groups.map(({ name }) => name),
      );
      expect(accounts.groups.filter(({ password }) => password !== 'x')).toEqual([]);
      expect(accounts.gshadow('band')).toHaveFields({ password: NEW_HASH, admins: [], members: ['root'] });
    },
  );

  test('leaves no hash in /etc/gshadow for others to read', async ({ client }) => {
    await seed(client);
    await addLines(client, BAND);
    await dropFile(client, 'gshadow');

    await client.grpconv();

    const result = await client.exec(['grep', '^band:', '/etc/gshadow'], { user: 'alice', reject: false });
    expect(result).toExitWith(2, 'Permission denied');
  });

  const knownBug = finding('grpconv-backup-shows-hashes', '*', {
    symptom: { exitCode: 0, message: `stdout: band:${NEW_HASH}:` },
  });
  test('leaves no hash in /etc/group- for others to read', { knownBug }, async ({ client }) => {
    await seed(client);
    await addLines(client, BAND);
    await dropFile(client, 'gshadow');

    await client.grpconv();

    const result = await client.exec(['grep', '^band:', '/etc/group-'], { user: 'alice', reject: false });
    expect(result).toExitWith(2, 'Permission denied');
  });

  test.for(['-R', '--root'])('%s converts the tree', async (option, { client }) => {
    const root = await client.createTree();
    await addLines(client, BAND, root);

    await client.grpconv(option, root);

    const accounts = await client.accounts({ root });
    expect(accounts.group('band')).toHaveFields({ password: 'x' });
    expect(accounts.gshadow('band')).toHaveFields({ password: NEW_HASH });
  });

  describe('with gshadow', { requires: 'gshadow' }, () => {
    test('changes nothing when the files agree', async ({ client }) => {
      await seed(client);

      expect(await client.changes(() => client.grpconv())).toChangeOnly({});
    });

    test('prefers the hash and members in group, and keeps the administrators', async ({ client }) => {
      await addLines(client, { ...BAND, gshadow: `band:${OLD_HASH}:root:ghost` });

      expect(await client.changes(() => client.grpconv())).toChangeOnly({
        group: { changed: { band: { password: 'x' } } },
        gshadow: { changed: { band: { password: NEW_HASH, members: ['root'] } } },
      });
    });

    test('stops at two entries of a group that is gone', { tier: 2 }, async ({ client }) => {
      await addLines(client, { gshadow: ['gone:!::', 'gone:*::'] });

      expect(await client.attempt(() => client.grpconv())).toBeRefused(3, "cannot remove entry 'gone'");
    });

    test('removes the entries of groups that are gone', async ({ client }) => {
      await addLines(client, { gshadow: ['gone1:!::', 'gone2:!::'] });

      expect(await client.changes(() => client.grpconv())).toChangeOnly({
        gshadow: { removed: ['gone1', 'gone2'] },
      });
    });
  });
});

describe('grpconv: damaged files', { tier: 2, requires: ['grpconv', 'gshadow'] }, () => {
  test('group cannot be opened', async ({ client }) => {
    await blockOpen(client, 'group');

    const attempt = await client.attempt(() => client.grpconv());

    expect(attempt).toBeRefused(1, 'cannot open /etc/group');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('gshadow cannot be opened', async ({ client }) => {
    await blockOpen(client, 'gshadow');

    const attempt = await client.attempt(() => client.grpconv());

    expect(attempt).toBeRefused(1, 'cannot open /etc/gshadow');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('an entry is there twice', async ({ client }) => {
    await seed(client);
    await addLines(client, { gshadow: 'alice:*::' });

    const attempt = await client.attempt(() => client.grpconv());

    expect(attempt).toBeRefused(3, "Multiple entries named 'alice'");
  });

  test(
    'a missing group counts as an empty one',
    { tickets: ['finding#conversion-without-public-file'] },
    async ({ client }) => {
      const root = await seedTree(client);
      await client.fs.rm(`${root}/etc/group`);

      await client.grpconv('--root', root);

      expect((await client.accounts({ root })).text.gshadow).toBe('');
    },
  );
});
