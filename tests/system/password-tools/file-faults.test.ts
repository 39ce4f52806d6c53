import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { blockCommit, blockOpen, locksLeft } from '../support/file-faults.ts';
import { NEW_HASH, addUser, unshadowUser } from '../support/passwords.ts';

const INPUTS: Record<string, string> = { chpasswd: `tuser:${NEW_HASH}\n`, chgpasswd: `root:${NEW_HASH}\n` };

/** A command, the file it changes, and its status when that cannot be written and cannot be opened. */
const CASES = [
  ['passwd', '-l tuser', 'shadow', 3, 3],
  ['passwd', '-l tuser', 'passwd', 3, 4],
  ['chage', '-M 5 tuser', 'shadow', 1, 1],
  ['chpasswd', '-e', 'shadow', 1, 1],
  ['chpasswd', '-e', 'passwd', 1, 1],
  ['chfn', '-f Ann tuser', 'passwd', 1, 1],
  ['chsh', '-s /bin/false tuser', 'passwd', 1, 1],
  ['gpasswd', '-a tuser root', 'group', 1, 1],
  ['gpasswd', '-R root', 'gshadow', 1, 1],
  ['chgpasswd', '-e', 'gshadow', 1, 1],
] as const;

describe('a file that cannot be written or opened stops', { tier: 2 }, () => {
  for (const [program, args, file, unwritable, unopenable] of CASES) {
    const requires = file === 'gshadow' ? [program, file] : [program];

    test(`${program}: ${file}`, { requires }, async ({ client }) => {
      await addUser(client);
      if (file === 'passwd') await unshadowUser(client);
      const run = () => client[program](...args.split(' '), { input: INPUTS[program] ?? '' });

      await blockCommit(client, file);
      expect(await client.attempt(run)).toBeRefused(
        unwritable,
        `failure while writing changes to /etc/${file}`,
      );
      await blockOpen(client, file);
      expect(await client.attempt(run)).toBeRefused(unopenable, `cannot open /etc/${file}`);
      expect(await locksLeft(client)).toEqual([]);
    });
  }
});

describe('a command that changes two files and fails on the second changes neither:', { tier: 2 }, () => {
  const knownBug = { ticket: 'finding#failed-commit-half-applies', versions: '*' };

  test('gpasswd -a', { requires: ['gpasswd', 'gshadow'], knownBug }, async ({ client }) => {
    await addUser(client);
    await blockCommit(client, 'gshadow');

    expect(await client.attempt(() => client.gpasswd('-a', 'tuser', 'root'))).toBeRefused(1, '/etc/gshadow');
  });

  test('chage without a shadow entry', { requires: 'chage', knownBug }, async ({ client }) => {
    await addUser(client);
    await unshadowUser(client);
    await blockCommit(client, 'passwd');

    expect(await client.attempt(() => client.chage('-M', 5, 'tuser'))).toBeRefused(1, '/etc/passwd');
  });
});
