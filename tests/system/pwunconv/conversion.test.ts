import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import {
  changesInBoth,
  dropEntry,
  dropFile,
  NEW_HASH,
  OLD_HASH,
  replaceEntry,
  seed,
} from '../support/seeded-accounts.ts';
import { testFailedConversion } from '../support/conversion-cases.ts';

describe('pwunconv', { tier: 1, importance: 'high', requires: 'pwunconv' }, () => {
  test('moves every password to passwd, and removes shadow', async ({ client }) => {
    await seed(client);
    const entries = (await client.accounts()).entries('shadow');

    const changes = await client.changes(() => client.pwunconv());

    const changed = Object.fromEntries(entries.map(({ name, password }) => [name, { password }]));
    expect(changes).toChangeOnly({ passwd: { changed }, shadow: { file: 'deleted' } });
  });

  test('keeps a hash that passwd has, and a user whom shadow lacks', async ({ client }) => {
    await seed(client);
    await replaceEntry(client, 'passwd', `alice:${NEW_HASH}:5001:5001::/:/bin/sh`);
    await dropEntry(client, 'shadow', 'bob');

    await client.pwunconv();

    const accounts = await client.accounts();
    expect(accounts.user('alice')).toHaveFields({ password: NEW_HASH });
    expect(accounts.user('bob')).toHaveFields({ password: 'x' });
  });

  test('does nothing without shadow', async ({ client }) => {
    await dropFile(client, 'shadow');

    expect(await client.changes(() => client.pwunconv())).toChangeOnly({});
  });

  test('is undone by pwconv, except for the ageing', { requires: 'pwconv' }, async ({ client }) => {
    await seed(client);
    const before = await client.accounts();

    await client.pwunconv();
    await client.pwconv();

    const after = await client.accounts();
    expect(after.text.passwd).toBe(before.text.passwd);
    expect(after.shadow('bob')).toHaveFields({ password: OLD_HASH, inactiveDays: null, expire: null });
  });

  test.for(['-R', '--root'])('%s converts the tree and not the host', async (option, { client }) => {
    const { host, tree } = await changesInBoth(client, (root) => client.pwunconv(option, root));

    expect(tree).toMatchObject({
      passwd: { changed: { alice: { password: { to: OLD_HASH } } } },
      shadow: { file: 'deleted' },
    });
    expect(host).toChangeOnly({});
  });
});

testFailedConversion({
  program: 'pwunconv',
  cannotOpen: [
    ['passwd', 1],
    ['shadow', 1],
  ],
  duplicate: { passwd: 'alice:x:5003:0::/:' },
});
