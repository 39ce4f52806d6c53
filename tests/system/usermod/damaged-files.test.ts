import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from '../support/change-bugs.ts';
import { blockCommit, blockOpen, locksLeft } from '../support/file-faults.ts';
import { addLines, renamedAlice, seed } from '../support/seeded-accounts.ts';

describe('usermod: damaged files', { tier: 2 }, () => {
  for (const { file, options, status, duplicate, requires } of [
    {
      file: 'passwd',
      options: ['-c', 'Changed'],
      status: 1,
      duplicate: 'alice:x:5003:5001::/:',
      requires: [],
    },
    { file: 'shadow', options: ['-L'], status: 1, duplicate: 'alice:*:19000::::::', requires: [] },
    { file: 'group', options: ['-aG', 'crew'], status: 10, duplicate: 'crew:x:6004:', requires: [] },
    { file: 'gshadow', options: ['-aG', 'crew'], status: 10, duplicate: 'crew:*::', requires: ['gshadow'] },
  ] as const) {
    test(`${file} cannot be opened`, { requires }, async ({ client }) => {
      await seed(client);
      await blockOpen(client, file);

      const attempt = await client.attempt(() => client.usermod('-l', 'carol', 'alice'));

      expect(attempt).toBeRefused(status, `cannot open /etc/${file}`);
      expect(await locksLeft(client)).toEqual([]);
    });

    test(`${file} has the entry twice`, { requires }, async ({ client }) => {
      await seed(client);
      await addLines(client, { [file]: duplicate });

      const attempt = await client.attempt(() => client.usermod(...options, 'alice'));

      expect(attempt).toBeRefused(status, new RegExp(`Multiple entries named '\\w+' in /etc/${file}`));
    });
  }

  test('-l does not pick one of two entries', async ({ client }) => {
    await seed(client);
    await addLines(client, { passwd: 'alice:x:5003:5001::/:' });

    const attempt = await client.attempt(() => client.usermod('-l', 'carol', 'alice'));

    expect(attempt).toBeRefused(1, "cannot remove entry 'alice' from /etc/passwd");
  });

  // libc takes the surplus field for part of the shell, so the user exists for NSS alone.
  test('a user whose line has a field too many is not found', async ({ client }) => {
    await addLines(client, { passwd: 'carol:x:5003:0::/:/bin/sh:more' });

    const attempt = await client.attempt(() => client.usermod('-c', 'Changed', 'carol'));

    expect(attempt).toBeRefused(6, "user 'carol' does not exist in /etc/passwd");
  });

  const knownBug = finding('failed-commit-half-applies');
  test(
    '-l renames nowhere when shadow cannot be written',
    { importance: 'high', knownBug },
    async ({ client }) => {
      await seed(client);
      await blockCommit(client, 'shadow');

      expect(await client.attempt(() => client.usermod('-l', 'carol', 'alice'))).toBeRefused(
        1,
        '/etc/shadow',
      );
    },
  );

  test('malformed and NIS lines are kept', { importance: 'high' }, async ({ client }) => {
    await seed(client);
    await addLines(client, {
      passwd: ['not an entry', '+::::::'],
      shadow: 'too:short',
      group: ['junk', '+:::'],
    });

    const changes = await client.changes(() => client.usermod('-l', 'carol', 'alice'));

    expect(changes).toChangeOnly(renamedAlice('carol'));
  });
});
