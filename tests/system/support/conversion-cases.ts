import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from './change-bugs.ts';
import { blockOpen, locksLeft } from './file-faults.ts';
import { type AccountFileName, addLines, seed, seedTree } from './seeded-accounts.ts';

type FileStatus = readonly [AccountFileName, number];

/** One of the four programs that move hashes between a public file and its shadow. */
interface Conversion {
  readonly program: 'pwconv' | 'pwunconv' | 'grpconv' | 'grpunconv';
  readonly requires?: string;
  /** The exit status when the public file cannot be opened, and when its shadow cannot. */
  readonly cannotOpen: readonly [FileStatus, FileStatus];
  /** Lines with a second entry for alice, at which the program must stop. */
  readonly duplicate: Parameters<typeof addLines>[1];
}

/** Registers the cases in which a conversion must fail and lose no hash. */
export function testFailedConversion({ program, requires, cannotOpen, duplicate }: Conversion) {
  const [[publicFile, missingStatus]] = cannotOpen;

  describe(`${program}: failures`, { tier: 2, requires: requires ? [program, requires] : program }, () => {
    test.for(cannotOpen)('%s cannot be opened', async ([file, status], { client }) => {
      await blockOpen(client, file);

      expect(await client.attempt(() => client[program]())).toBeRefused(status, `cannot open /etc/${file}`);
      expect(await locksLeft(client)).toEqual([]);
    });

    test('an entry is there twice', async ({ client }) => {
      await seed(client);
      await addLines(client, duplicate);

      expect(await client.attempt(() => client[program]())).toBeRefused(3, "Multiple entries named 'alice'");
    });

    const knownBug = finding('conversion-without-public-file');
    test(`${publicFile} is missing`, { importance: 'high', knownBug }, async ({ client }) => {
      const root = await seedTree(client);
      await client.fs.rm(`${root}/etc/${publicFile}`);

      const attempt = await client.attempt(() => client[program]('--root', root), { root });

      expect(attempt).toBeRefused(missingStatus, `/etc/${publicFile}`);
    });
  });
}
