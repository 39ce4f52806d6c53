import { describe, expect } from 'vitest';
import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from '../support/change-bugs.ts';
import { blockOpen, locksLeft } from '../support/file-faults.ts';
import { addLines, dropFile, renamedAlice, seed } from '../support/seeded-accounts.ts';

const range = (start: number, count: number, owner = 'alice') => ({ owner, start, count });

/** Seeds the accounts, with 900000-900099 for alice and the next hundred for bob, as UIDs and as GIDs. */
async function seedWithRanges(client: ShadowRole) {
  const lines = ['alice:900000:100', 'bob:900100:100'];
  await seed(client);
  await addLines(client, { subuid: lines, subgid: lines });
}

for (const { file, add, addLong, del, delLong, failure } of [
  { file: 'subuid', add: '-v', addLong: '--add-subuids', del: '-V', delLong: '--del-subuids', failure: 16 },
  { file: 'subgid', add: '-w', addLong: '--add-subgids', del: '-W', delLong: '--del-subgids', failure: 18 },
] as const) {
  describe(`usermod: ${file}`, { tier: 1, requires: 'subids' }, () => {
    test.for([
      [`${add} 800000-800009`, { added: [range(800_000, 10)] }],
      [`${addLong} 7-7 ${addLong} 4294967290-4294967294`, { added: [range(7, 1), range(4_294_967_290, 5)] }],
      [`${del} 900000-900199`, { removed: [range(900_000, 100)] }],
      [
        `${delLong} 900010-900019`,
        { removed: [range(900_000, 100)], added: [range(900_000, 10), range(900_020, 80)] },
      ],
      // Removal comes first, whatever the order of the options.
      [
        `${add} 900000-900009 ${del} 900000-900099`,
        { removed: [range(900_000, 100)], added: [range(900_000, 10)] },
      ],
    ] as const)("%s changes only the user's ranges", async ([options, expected], { client }) => {
      await seedWithRanges(client);

      const changes = await client.changes(() => client.usermod(...options.split(' '), 'alice'));

      expect(changes).toChangeOnly({ [file]: expected });
    });

    test.for([
      [add, '20-10'],
      [del, '900000'],
    ] as const)('%s refuses %j', async ([option, value], { client }) => {
      await seedWithRanges(client);

      const attempt = await client.attempt(() => client.usermod(option, value, 'alice'));

      expect(attempt).toBeRefused(3, /invalid subordinate [ug]id range/);
    });

    const knownBug = { ticket: 'gh#951', versions: '<4.15.0' };
    test(`${addLong} refuses IDs above 32 bits`, { knownBug }, async ({ client }) => {
      await seed(client);

      const attempt = await client.attempt(() => client.usermod(addLong, '5000000000-5000000009', 'alice'));

      expect(attempt).toBeRefused(3, /invalid subordinate [ug]id range/);
    });

    test('a missing file is not made', { tier: 2 }, async ({ client }) => {
      await seed(client);
      await dropFile(client, file);

      const attempt = await client.attempt(() => client.usermod(add, '800000-800009', 'alice'));

      expect(attempt).toBeRefused(2, `/etc/${file} does not exist`);
    });

    test('the file cannot be opened', { tier: 2 }, async ({ client }) => {
      await seed(client);
      await blockOpen(client, file);

      const attempt = await client.attempt(() => client.usermod(add, '800000-800009', 'alice'));

      expect(attempt).toBeRefused(failure, `cannot open /etc/${file}`);
      expect(await locksLeft(client)).toEqual([]);
    });
  });
}

describe('usermod: subordinate ranges', { tier: 2, requires: 'subids' }, () => {
  test.for([
    ['-v 900010-900019', {}],
    ['-V 800000-800009', {}],
    ['-V 899990-900009 -V 900090-900109', { removed: [range(900_000, 100)], added: [range(900_010, 80)] }],
  ] as const)('%s, against 900000-900099', async ([options, subuid], { client }) => {
    await seedWithRanges(client);

    const changes = await client.changes(() => client.usermod(...options.split(' '), 'alice'));

    expect(changes).toChangeOnly({ subuid });
  });

  test(
    '-v with -l gives the range to the new name',
    { knownBug: finding('usermod-range-for-old-name') },
    async ({ client }) => {
      await seed(client);

      const changes = await client.changes(() =>
        client.usermod('-l', 'carol', '-v', '800000-800009', 'alice'),
      );

      expect(changes).toChangeOnly({
        ...renamedAlice('carol'),
        subuid: { added: [range(800_000, 10, 'carol')] },
      });
    },
  );

  test(
    '-V removes a range that is listed by UID',
    { knownBug: finding('usermod-keeps-range-listed-by-uid', '<4.20.0') },
    async ({ client }) => {
      await seed(client);
      await addLines(client, { subuid: '5001:800000:10' });

      const changes = await client.changes(() => client.usermod('-V', '800000-800009', 'alice'));

      expect(changes).toChangeOnly({ subuid: { removed: [range(800_000, 10, '5001')] } });
    },
  );

  const knownBug = finding('usermod-full-range-wraps', '>=4.15.0');
  test('-V of all 2^32 IDs succeeds only if it removes them', { knownBug }, async ({ client }) => {
    await seedWithRanges(client);

    const { exitCode } = await client.usermod('-V', '0-4294967295', 'alice', { reject: false });

    expect((await client.accounts()).subuids('alice')).toEqual(exitCode === 0 ? [] : [range(900_000, 100)]);
  });
});
