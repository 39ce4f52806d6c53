import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from '../support/change-bugs.ts';
import { blockOpen } from '../support/file-faults.ts';
import { addLines, NEW_HASH, seed, seedTree } from '../support/seeded-accounts.ts';
import { testFileHandling } from '../support/group-tool-cases.ts';

const renamed = { removed: ['team'], added: [{ name: 'band', members: ['alice'] }] };

testFileHandling({
  program: 'groupmod',
  args: ['-n', 'band', 'team'],
  expected: { group: renamed, gshadow: renamed },
});

describe('groupmod: files', { tier: 2 }, () => {
  test("-g with --prefix moves the tree's users", async ({ client }) => {
    const root = await seedTree(client);

    const changes = await client.changes(() => client.groupmod('--prefix', root, '-g', 7000, 'alice'), {
      root,
    });

    const changed = { alice: { gid: 7000 } };
    expect(changes).toChangeOnly({ passwd: { changed }, group: { changed } });
  });

  const knownBug = finding('groupmod-prefix-checks-host-gids');
  test(
    '-g with --prefix refuses a GID that the tree uses',
    { importance: 'high', knownBug },
    async ({ client }) => {
      const root = await seedTree(client);

      const attempt = await client.attempt(() => client.groupmod('--prefix', root, '-g', 6002, 'team'), {
        root,
      });

      expect(attempt).toBeRefused(4, "GID '6002' already exists");
    },
  );

  test('-g with --prefix takes a GID that only the host uses', { knownBug }, async ({ client }) => {
    const root = await seedTree(client);
    await addLines(client, { group: 'hostonly:x:7000:' });

    const changes = await client.changes(() => client.groupmod('--prefix', root, '-g', 7000, 'team'), {
      root,
    });

    expect(changes).toChangeOnly({ group: { changed: { team: { gid: 7000 } } } });
  });

  test('-g needs to open passwd', async ({ client }) => {
    await seed(client);
    await blockOpen(client, 'passwd');

    const attempt = await client.attempt(() => client.groupmod('-g', 7000, 'alice'));

    expect(attempt).toBeRefused(10, 'cannot open /etc/passwd');
  });

  for (const [file, duplicate, options, requires] of [
    ['passwd', 'alice:x:5003:5001::/:', '-g 7000', []],
    ['group', 'alice:x:5003:', '-g 7000', []],
    ['group', 'alice:x:5003:', '-n band', []],
    ['gshadow', 'alice:*::', '-p *', ['gshadow']],
    ['gshadow', 'alice:*::', '-n band', ['gshadow']],
  ] as const) {
    test(`${options} stops at a duplicate in ${file}`, { requires }, async ({ client }) => {
      await seed(client);
      await addLines(client, { [file]: duplicate });

      const attempt = await client.attempt(() => client.groupmod(...options.split(' '), 'alice'));

      expect(attempt).toBeRefused(10, `Multiple entries named 'alice' in /etc/${file}`);
    });
  }

  // libc takes the surplus field for part of the last one, so the entry exists for NSS alone.
  test.for([
    ['group', 'band:x:7000:root:more', 'band', "group 'band'"],
    ['passwd', 'carol:x:5003:6001::/:/bin/sh:more', 'team', "user 'carol'"],
  ] as const)(
    '-g stops at a line of %s with a field too many',
    async ([file, line, group, entry], { client }) => {
      await seed(client);
      await addLines(client, { [file]: line });

      const attempt = await client.attempt(() => client.groupmod('-g', 7001, group));

      expect(attempt).toBeRefused(10, `${entry} does not exist in /etc/${file}`);
    },
  );

  test('a change is logged, without the hash', { tier: 1, requires: 'syslog' }, async ({ client }) => {
    await seed(client);

    await client.groupmod('-n', 'band', '-g', 7000, '-p', NEW_HASH, 'team');

    const log = (await client.syslog.messages('groupmod')).join('\n');
    expect(log).toContain(
      'group changed in /etc/group (group team/6001, new name: band, new password, new gid: 7000)',
    );
    expect(log).not.toContain(NEW_HASH);
  });
});
