import { describe, expect } from 'vitest';
import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { blockOpen, locksLeft } from '../support/file-faults.ts';
import { finding } from '../support/known-bugs.ts';
import { addLines, dropFile, renamedAlice, seed } from '../support/seeded-accounts.ts';

const range = (start: number, count: number, owner = 'alice') => ({ owner, start, count });

/** Seeds the accounts, with 900000-900099 for alice and the next hundred for bob, as UIDs and as GIDs. */
async function seedWithRanges(client: ShadowRole) {
  const lines = ['alice:900000:100', 'bob:900100:100'];
  await seed(client);
  await addLines(client, { subuid: lines, subgid: lines });
}

// 5000000000 is cut to 32 bits.
const HUGE_IDS_ACCEPTED = {
  ticket: 'gh#951',
  versions: '<4.15.0',
  fixedBy: '714b6a53',
  symptom: { exitCode: 0, message: /^\+ +"start": 705032704,/m },
};

describe('usermod: subuid', { tier: 1, requires: 'subids' }, () => {
  test.for([
    ['-v 800000-800009', { added: [range(800_000, 10)] }],
    [
      '--add-subuids 7-7 --add-subuids 4294967290-4294967294',
      { added: [range(7, 1), range(4_294_967_290, 5)] },
    ],
    ['-V 900000-900199', { removed: [range(900_000, 100)] }],
    [
      '--del-subuids 900010-900019',
      { removed: [range(900_000, 100)], added: [range(900_000, 10), range(900_020, 80)] },
    ],
    // Removal comes first, whatever the order of the options.
    ['-v 900000-900009 -V 900000-900099', { removed: [range(900_000, 100)], added: [range(900_000, 10)] }],
  ] as const)("%s changes only the user's ranges", async ([options, expected], { client }) => {
    await seedWithRanges(client);

    const changes = await client.changes(() => client.usermod(...options.split(' '), 'alice'));

    expect(changes).toChangeOnly({ subuid: expected });
  });

  test.for([
    ['-v', '20-10'],
    ['-V', '900000'],
  ] as const)('%s refuses %j', async ([option, value], { client }) => {
    await seedWithRanges(client);

    const attempt = await client.attempt(() => client.usermod(option, value, 'alice'));

    expect(attempt).toBeRefused(3, 'invalid subordinate uid range');
  });

  test('--add-subuids refuses IDs above 32 bits', { knownBug: HUGE_IDS_ACCEPTED }, async ({ client }) => {
    await seed(client);

    const attempt = await client.attempt(() =>
      client.usermod('--add-subuids', '5000000000-5000000009', 'alice'),
    );

    expect(attempt).toBeRefused(3, 'invalid subordinate uid range');
  });

  test('a missing file is not made', { tier: 2 }, async ({ client }) => {
    await seed(client);
    await dropFile(client, 'subuid');

    const attempt = await client.attempt(() => client.usermod('-v', '800000-800009', 'alice'));

    expect(attempt).toBeRefused(2, '/etc/subuid does not exist');
  });

  test('the file cannot be opened', { tier: 2 }, async ({ client }) => {
    await seed(client);
    await blockOpen(client, 'subuid');

    const attempt = await client.attempt(() => client.usermod('-v', '800000-800009', 'alice'));

    expect(attempt).toBeRefused(16, 'cannot open /etc/subuid');
    expect(await locksLeft(client)).toEqual([]);
  });
});

describe('usermod: subgid', { tier: 1, requires: 'subids' }, () => {
  test.for([
    ['-w 800000-800009', { added: [range(800_000, 10)] }],
    [
      '--add-subgids 7-7 --add-subgids 4294967290-4294967294',
      { added: [range(7, 1), range(4_294_967_290, 5)] },
    ],
    ['-W 900000-900199', { removed: [range(900_000, 100)] }],
    [
      '--del-subgids 900010-900019',
      { removed: [range(900_000, 100)], added: [range(900_000, 10), range(900_020, 80)] },
    ],
    // Removal comes first, whatever the order of the options.
    ['-w 900000-900009 -W 900000-900099', { removed: [range(900_000, 100)], added: [range(900_000, 10)] }],
  ] as const)("%s changes only the user's ranges", async ([options, expected], { client }) => {
    await seedWithRanges(client);

    const changes = await client.changes(() => client.usermod(...options.split(' '), 'alice'));

    expect(changes).toChangeOnly({ subgid: expected });
  });

  test.for([
    ['-w', '20-10'],
    ['-W', '900000'],
  ] as const)('%s refuses %j', async ([option, value], { client }) => {
    await seedWithRanges(client);

    const attempt = await client.attempt(() => client.usermod(option, value, 'alice'));

    expect(attempt).toBeRefused(3, 'invalid subordinate gid range');
  });

  test('--add-subgids refuses IDs above 32 bits', { knownBug: HUGE_IDS_ACCEPTED }, async ({ client }) => {
    await seed(client);

    const attempt = await client.attempt(() =>
      client.usermod('--add-subgids', '5000000000-5000000009', 'alice'),
    );

    expect(attempt).toBeRefused(3, 'invalid subordinate gid range');
  });

  test('a missing file is not made', { tier: 2 }, async ({ client }) => {
    await seed(client);
    await dropFile(client, 'subgid');

    const attempt = await client.attempt(() => client.usermod('-w', '800000-800009', 'alice'));

    expect(attempt).toBeRefused(2, '/etc/subgid does not exist');
  });

  test('the file cannot be opened', { tier: 2 }, async ({ client }) => {
    await seed(client);
    await blockOpen(client, 'subgid');

    const attempt = await client.attempt(() => client.usermod('-w', '800000-800009', 'alice'));

    expect(attempt).toBeRefused(18, 'cannot open /etc/subgid');
    expect(await locksLeft(client)).toEqual([]);
  });
});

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
    {
      knownBug: finding('usermod-range-for-old-name', '*', {
        symptom: { exitCode: 0, message: /^\+ +"owner": "alice",/m },
      }),
    },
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
    {
      knownBug: finding('usermod-keeps-range-listed-by-uid', '<4.20.0', {
        fixedBy: '0f713988',
        symptom: { exitCode: 0, message: /usermod -V 800000-800009 alice[^]*^\+ \{\}$/m },
      }),
    },
    async ({ client }) => {
      await seed(client);
      await addLines(client, { subuid: '5001:800000:10' });

      const changes = await client.changes(() => client.usermod('-V', '800000-800009', 'alice'));

      expect(changes).toChangeOnly({ subuid: { removed: [range(800_000, 10, '5001')] } });
    },
  );

  const knownBug = finding('usermod-full-range-wraps', '>=4.17.0', {
    introducedBy: '2dda45a3',
    symptom: { exitCode: 0, message: /^\+ +"start": 900000,/m },
  });
  test('-V of all 2^32 IDs succeeds only if it removes them', { knownBug }, async ({ client }) => {
    await seedWithRanges(client);

    const { exitCode } = await client.usermod('-V', '0-4294967295', 'alice', { reject: false });

    expect((await client.accounts()).subuids('alice')).toEqual(exitCode === 0 ? [] : [range(900_000, 100)]);
  });
});
