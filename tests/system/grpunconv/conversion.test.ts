import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import {
  addLines,
  changesInBoth,
  dropEntry,
  dropFile,
  NEW_HASH,
  OLD_HASH,
  replaceEntry,
  seed,
} from '../support/seeded-accounts.ts';
import { testFailedConversion } from '../support/conversion-cases.ts';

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

testFailedConversion({
  program: 'grpunconv',
  requires: 'gshadow',
  cannotOpen: [
    ['group', 1],
    ['gshadow', 1],
  ],
  duplicate: { group: 'alice:x:7000:' },
});
