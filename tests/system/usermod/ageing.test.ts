import { describe, expect } from 'vitest';
import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from '../support/change-bugs.ts';
import {
  dropEntry,
  dropFile,
  OLD_HASH,
  renamedAlice,
  replaceEntry,
  seed,
} from '../support/seeded-accounts.ts';

describe('usermod: expiry and inactivity', { tier: 1 }, () => {
  test.for([
    ['-e', '2030-06-15', { expire: 22080 }],
    ['--expiredate', '2028-02-29', { expire: 21243 }],
    ['-e', '2038-01-20', { expire: 24856 }],
    ['-e', '1970-01-02', { expire: 1 }],
    ['-e', '1', { expire: 1 }],
    ['-e', '-1', { expire: null }],
    ['-e', '', { expire: null }],
    ['-f', '30', { inactiveDays: 30 }],
    ['--inactive', '0', { inactiveDays: 0 }],
    ['-f', '-1', { inactiveDays: null }],
  ] as const)('%s %j gives %j', async ([option, value, bob], { client }) => {
    await seed(client);

    const changes = await client.changes(() => client.usermod(option, value, 'bob'));

    expect(changes).toChangeOnly({ shadow: { changed: { bob } } });
  });

  const ticket = 'gh#939';
  for (const [zone, markers] of [
    ['AAA+11', { tickets: [ticket] }],
    ['AAA+12', { knownBug: { ticket, versions: '<4.17.4' } }],
    ['AAA-13', { knownBug: { ticket, versions: '<4.17.4' } }],
  ] as const) {
    test(`-e stores the same day with TZ=${zone}`, markers, async ({ client }) => {
      await seed(client);

      const changes = await client.changes(() =>
        client.usermod('-e', '2030-06-15', 'alice', { env: { TZ: zone } }),
      );

      expect(changes).toChangeOnly({ shadow: { changed: { alice: { expire: 22080 } } } });
    });
  }

  test.for([
    ['-e', 'someday', 'invalid date'],
    ['-e', '-2', 'invalid date'],
    ['-f', '-2', 'invalid numeric argument'],
    ['-f', '3 days', 'invalid numeric argument'],
  ] as const)('%s refuses %j', async ([option, value, message], { client }) => {
    await seed(client);

    expect(await client.attempt(() => client.usermod(option, value, 'bob'))).toBeRefused(3, message);
  });

  const impossibleDate = finding('usermod-impossible-date');
  test('-e refuses 30 February', { tier: 2, knownBug: impossibleDate }, async ({ client }) => {
    await seed(client);

    expect(await client.attempt(() => client.usermod('-e', '2030-02-30', 'bob'))).toBeRefused(
      3,
      'invalid date',
    );
  });

  const overflow = { tier: 2, knownBug: finding('usermod-days-overflow') } as const;
  test.for(['-e', '-f'])(
    '%s with a number above 32 bits keeps the entry valid',
    overflow,
    async (option, { client }) => {
      await seed(client);

      await client.usermod(option, 99_999_999_999, 'bob', { reject: false });

      expect(await client.pwck('-r', '-q', { reject: false })).toExitWith(0);
    },
  );

  test.for(['-e', '-f'])('%s needs a shadow file', { tier: 2 }, async (option, { client }) => {
    await seed(client);
    await dropFile(client, 'shadow');

    const attempt = await client.attempt(() => client.usermod(option, 30, 'alice'));

    expect(attempt).toBeRefused(2, 'shadow passwords required');
  });
});

describe('usermod: a user without a shadow entry', { tier: 2 }, () => {
  async function seedWithoutEntry(client: ShadowRole) {
    await seed(client);
    await dropEntry(client, 'shadow', 'alice');
  }

  test('-e and -f make the entry', async ({ client }) => {
    await seedWithoutEntry(client);

    const changes = await client.changes(() => client.usermod('-e', 22080, '-f', 3, 'alice'));

    expect(changes).toChangeOnly({ shadow: { added: [{ name: 'alice', expire: 22080, inactiveDays: 3 }] } });
  });

  test('-c makes none', async ({ client }) => {
    await seedWithoutEntry(client);

    const changes = await client.changes(() => client.usermod('-c', 'Changed', 'alice'));

    expect(changes).toChangeOnly({ passwd: { changed: { alice: { gecos: 'Changed' } } } });
  });

  test(
    '-f 0 makes the entry',
    { knownBug: finding('usermod-zero-without-shadow-entry', '<4.20.0') },
    async ({ client }) => {
      await seedWithoutEntry(client);

      const changes = await client.changes(() => client.usermod('-f', 0, 'alice'));

      expect(changes).toChangeOnly({ shadow: { added: [{ name: 'alice', inactiveDays: 0 }] } });
    },
  );

  test(
    '-e with -l makes it under the new name',
    { knownBug: finding('usermod-rename-without-shadow-entry') },
    async ({ client }) => {
      await seedWithoutEntry(client);

      const changes = await client.changes(() => client.usermod('-l', 'carol', '-e', 22080, 'alice'));

      expect(changes).toChangeOnly({
        ...renamedAlice('carol'),
        shadow: { added: [{ name: 'carol', expire: 22080 }] },
      });
    },
  );

  test(
    '-e moves a hash out of passwd',
    { knownBug: finding('usermod-hash-in-both-files', '<4.20.0') },
    async ({ client }) => {
      await seedWithoutEntry(client);
      await replaceEntry(client, 'passwd', `alice:${OLD_HASH}:5001:5001::/:/bin/sh`);

      const changes = await client.changes(() => client.usermod('-e', 22080, 'alice'));

      expect(changes).toChangeOnly({
        passwd: { changed: { alice: { password: 'x' } } },
        shadow: { added: [{ name: 'alice', password: OLD_HASH, expire: 22080 }] },
      });
    },
  );
});
