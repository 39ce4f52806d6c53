import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { NEW_PASSWORD, addUser, groupHash } from '../support/passwords.ts';

// chpasswd and chgpasswd take the same options for hashing.
const PROGRAMS = [
  {
    program: 'chpasswd',
    add: (client: ShadowRole) => addUser(client, 'target'),
    stored: async (client: ShadowRole) => (await client.accounts()).shadow('target')?.password ?? '!',
  },
  {
    program: 'chgpasswd',
    add: (client: ShadowRole) => client.groupadd('target'),
    stored: (client: ShadowRole) => groupHash(client, 'target'),
  },
] as const;

const MD5 = ['hash:md5', '<4.20.0'];
const METHODS = [
  ['-c SHA512', /^\$6\$/, []],
  ['--crypt-method SHA256', /^\$5\$/, []],
  ['-c DES', /^[./\w]{13}$/, ['hash:des', '<4.20.0']],
  ['-m', /^\$1\$/, MD5],
  ['--md5', /^\$1\$/, MD5],
  ['-c SHA512 -s 1234', /^\$6\$rounds=1234\$/, []],
  ['-c SHA256 --sha-rounds 999', /^\$5\$rounds=1000\$/, []],
  ['-c YESCRYPT -s 1', /^\$y\$j75\$/, ['hash:yescrypt']],
] as const;

const input = `target:${NEW_PASSWORD}\n`;

for (const { program, add, stored } of PROGRAMS) {
  describe(program, { tier: 1, requires: program }, () => {
    for (const [args, form, requires] of METHODS) {
      test(`${args} makes a hash of that kind`, { requires }, async ({ client }) => {
        await add(client);

        await client[program](...args.split(' '), { input });

        const hash = await stored(client);
        expect(hash).toMatch(form);
        expect(await client.verifyPassword(hash, NEW_PASSWORD)).toBe(true);
      });
    }

    test('-c NONE stores the password unhashed', { tier: 2 }, async ({ client }) => {
      await add(client);

      await client[program]('-c', 'NONE', { input });

      expect(await stored(client)).toBe(NEW_PASSWORD);
    });

    test('takes the rounds from SHA_CRYPT_MIN_ROUNDS', { tier: 2 }, async ({ client }) => {
      await add(client);
      await client.loginDefs.set({ SHA_CRYPT_MIN_ROUNDS: 1500, SHA_CRYPT_MAX_ROUNDS: 1500 });

      await client[program]('-c', 'SHA512', { input });

      expect(await stored(client)).toMatch(/^\$6\$rounds=1500\$/);
    });

    test(
      'takes the cost from YESCRYPT_COST_FACTOR',
      { tier: 2, requires: 'hash:yescrypt' },
      async ({ client }) => {
        await add(client);
        await client.loginDefs.set({ YESCRYPT_COST_FACTOR: 2 });

        await client[program]('-c', 'YESCRYPT', { input });

        expect(await stored(client)).toMatch(/^\$y\$j85\$/);
      },
    );

    test('changes nothing when its input is empty', { tier: 2 }, async ({ client }) => {
      expect(await client.changes(() => client[program]('-c', 'SHA512'))).toChangeOnly({});
    });

    test(
      'takes -s before -c as well',
      { knownBug: { ticket: 'finding#rounds-before-method', versions: '*' } },
      async ({ client }) => {
        await add(client);

        const result = await client[program]('-s', 1234, '-c', 'SHA512', { input, reject: false });

        expect(result).toExitWith(0);
        expect(await stored(client)).toMatch(/^\$6\$rounds=1234\$/);
      },
    );

    test.for([
      ['-c ROT13', 'unsupported crypt method: ROT13'],
      ['-c SHA512 -s many', "invalid numeric argument 'many'"],
      ['-e -c SHA512', 'flags are exclusive'],
    ] as const)('refuses %s', async ([args, message], { client }) => {
      await add(client);

      expect(await client.attempt(() => client[program](...args.split(' '), { input }))).toBeRefused(
        2,
        message,
      );
    });

    const crash = program === 'chgpasswd' ? [{ ticket: 'gh#745', versions: '<4.14.0' }] : [];

    test('refuses -s without -c', { tickets: ['gh#745'], knownBug: crash }, async ({ client }) => {
      expect(await client.attempt(() => client[program]('-s', 5000))).toBeRefused(2, `Usage: ${program}`);
    });
  });
}
