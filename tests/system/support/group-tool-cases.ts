import { describe, expect } from 'vitest';
import type { ExpectedChanges } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from './change-bugs.ts';
import { blockCommit, blockOpen, execWithLittleSpace, locksLeft } from './file-faults.ts';
import { addLines, changesInBoth, dropFile, seed } from './seeded-accounts.ts';

/** A command that changes group and gshadow when the accounts are seeded. */
interface GroupCommand {
  readonly program: 'groupadd' | 'groupmod' | 'groupdel';
  readonly args: readonly (string | number)[];
  readonly expected: ExpectedChanges;
}

/** Registers the cases that are the same for groupadd, groupmod and groupdel: other trees and damaged files. */
export function testFileHandling({ program, args, expected }: GroupCommand) {
  describe(`${program}: another tree`, { tier: 1, importance: 'high' }, () => {
    test.for(['-P', '--prefix', '-R', '--root'])(
      '%s changes the tree and not the host',
      async (option, { client }) => {
        const { host, tree } = await changesInBoth(client, (root) => client[program](option, root, ...args));

        expect(tree).toChangeOnly(expected);
        expect(host).toChangeOnly({});
      },
    );
  });

  describe(`${program}: damaged files`, { tier: 2 }, () => {
    for (const [file, requires] of [
      ['group', []],
      ['gshadow', ['gshadow']],
    ] as const) {
      test(`${file} cannot be opened`, { requires }, async ({ client }) => {
        await seed(client);
        await blockOpen(client, file);

        expect(await client.attempt(() => client[program](...args))).toBeRefused(
          10,
          `cannot open /etc/${file}`,
        );
        expect(await locksLeft(client)).toEqual([]);
      });
    }

    const knownBug = finding('failed-commit-half-applies');
    test(
      'group stays as it was when gshadow cannot be written',
      { requires: 'gshadow', knownBug },
      async ({ client }) => {
        await seed(client);
        await blockCommit(client, 'gshadow');

        expect(await client.attempt(() => client[program](...args))).toBeRefused(10, '/etc/gshadow');
      },
    );

    test('a write that is cut short leaves group whole', { importance: 'high' }, async ({ client }) => {
      await seed(client);
      await addLines(client, {
        group: Array.from({ length: 3000 }, (_, n) => `filler-group-${n}:x:${20_000 + n}:`),
      });

      const attempt = await client.attempt(() => execWithLittleSpace(client, [program, ...args]));

      expect(attempt).toBeRefused(10, 'failure while writing changes to /etc/group');
    });

    test('a missing gshadow is not made', async ({ client }) => {
      await seed(client);
      await dropFile(client, 'gshadow');

      expect(await client.changes(() => client[program](...args))).toChangeOnly({ group: expected.group });
    });

    test('malformed and NIS lines are kept', async ({ client }) => {
      await seed(client);
      await addLines(client, { group: ['not an entry', '+:::'], gshadow: 'not an entry' });

      expect(await client.changes(() => client[program](...args))).toChangeOnly(expected);
    });
  });
}
