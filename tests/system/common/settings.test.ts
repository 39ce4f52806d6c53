import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from '../support/known-bugs.ts';
import { groupHash, NEW_PASSWORD } from '../support/passwords.ts';
import { addLines, seed } from '../support/seeded-accounts.ts';

const GROUPS = ['alice', 'bob', 'team', 'crew', 'guests'];
const input = GROUPS.map((group) => `${group}:${NEW_PASSWORD}\n`).join('');

describe('in login.defs', { tier: 2 }, () => {
  test(
    'a span of SHA_CRYPT rounds varies the hashes of chgpasswd',
    { requires: 'chgpasswd' },
    async ({ client }) => {
      await seed(client);
      await client.loginDefs.set({ SHA_CRYPT_MIN_ROUNDS: 1000, SHA_CRYPT_MAX_ROUNDS: 1999 });

      await client.chgpasswd('-c', 'SHA512', { input });

      const hashes = await Promise.all(GROUPS.map((group) => groupHash(client, group)));
      for (const hash of hashes) expect(hash).toMatch(/^\$6\$rounds=1\d{3}\$/);
      expect(new Set(hashes.map((hash) => hash.split('$')[2])).size).toBeGreaterThan(1);
    },
  );

  test('chgpasswd takes no ENCRYPT_METHOD by its start', { requires: 'chgpasswd' }, async ({ client }) => {
    await seed(client);
    await client.loginDefs.set({ ENCRYPT_METHOD: 'SHA2560' });

    expect((await client.chgpasswd({ input })).stderr).toContain('SHA2560');
    expect(await groupHash(client)).not.toMatch(/^\$5\$/);
  });

  test('SYS_UID_MIN makes useradd -r -u say nothing of a lower UID', async ({ client }) => {
    await client.loginDefs.set({ SYS_UID_MIN: 700 });

    expect((await client.useradd('-r', '-u', 699, 'tuser')).stderr).toBe('');
  });

  test("a key of another program's is no error to groupadd", { requires: 'syslog' }, async ({ client }) => {
    await client.loginDefs.set({ ALWAYS_SET_PATH: 'yes' });

    expect((await client.groupadd('band')).stderr).toBe('');
    expect((await client.syslog.lines()).filter(({ message }) => message.includes('ALWAYS_SET'))).toEqual([]);
  });

  test.for(['useradd', 'groupadd'] as const)(
    "%s -K takes a key of another program's, or says why not",
    { knownBug: finding('foreign-key-silent-refusal', '*', { symptom: { exitCode: 3 } }) },
    async (program, { client }) => {
      const { exitCode, stderr } = await client[program]('-K', 'ALWAYS_SET_PATH=yes', 'band', {
        reject: false,
      });

      expect({ exitCode, stderr }).toBeOneOf([
        { exitCode: 0, stderr: '' },
        { exitCode: 3, stderr: expect.stringContaining('ALWAYS_SET_PATH') },
      ]);
    },
  );

  test.for([
    ['useradd', 'UID_MAX', 'user'],
    ['groupadd', 'GID_MAX', 'group'],
  ] as const)(
    '%s finds an ID under the highest %s',
    {
      importance: 'high',
      knownBug: finding('highest-id-max-overflows', '*', {
        symptom: [{ signal: 'SIGSEGV' }, { message: /AddressSanitizer[^]*find_new_[ug]id/ }],
      }),
    },
    async ([program, key, kind], { client }) => {
      await addLines(client, { passwd: 'far:x:2000000000:0::/:/bin/sh', group: 'far:x:2000000000:' });
      await client.loginDefs.set({ [key]: 4_294_967_295, SUB_UID_COUNT: 0, SUB_GID_COUNT: 0 });

      await client[program]('band');

      expect((await client.accounts())[kind]('band')).not.toBeNull();
    },
  );

  test(
    'the highest SUB_UID_MAX lets useradd overlap no range',
    { requires: 'subids' },
    async ({ client }) => {
      await addLines(client, { subuid: 'root:4294967200:96' });
      await client.loginDefs.set({
        SUB_UID_MIN: 4_294_967_200,
        SUB_UID_MAX: 4_294_967_295,
        SUB_UID_COUNT: 10,
      });

      expect(await client.attempt(() => client.useradd('tuser'))).toBeRefused(16);
    },
  );
});
