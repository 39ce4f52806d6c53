import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { added, finding } from '../support/users.ts';

const badName = async (client: ShadowRole) => ((await client.satisfies('>=4.17.3')) ? 19 : 3);

describe('useradd and names', { tier: 1 }, () => {
  test.for(['Mixed.Case-1', '_service', '1st', 'machine$', 'x'.repeat(32)])(
    'accepts %s',
    async (name, { client }) => {
      expect(await client.changes(() => client.useradd(name))).toChangeOnly(added({}, name));
    },
  );

  for (const [kind, names, requires] of [
    ['a separator', ['a:b', 'a,b', 'a b', 'a\nb'], []],
    ['a special first character', ['-a', '+a', '~a'], []],
    ['no characters, or 256', ['', 'x'.repeat(256)], []],
    // Debian's packages accepted the rest until 4.17.
    ['the look of a path', ['.', '..', 'a/b'], ['>=4.17.0']],
    ['only digits', ['1234'], ['>=4.17.0']],
    ['other characters', ['a@b', 'a$b', '#a', 'zoë'], ['>=4.17.0']],
  ] as const) {
    test(`refuses a name with ${kind}`, { requires, importance: 'high' }, async ({ client }) => {
      const status = await badName(client);

      for (const name of names) {
        expect(await client.attempt(() => client.useradd('--', name))).toBeRefused(
          status,
          'invalid user name',
        );
      }
    });
  }

  test.for(['~tuser', 'tuser@example.test'])('--badname allows %s', async (name, { client }) => {
    expect(await client.changes(() => client.useradd('--badname', name))).toChangeOnly(added({}, name));
  });

  test(
    '--badname allows no name that breaks a list or a path',
    { requires: '>=4.19.0' },
    async ({ client }) => {
      for (const name of ['a,b', 'a b', 'a/b', '1234']) {
        expect(await client.attempt(() => client.useradd('--badname', name))).toBeRefused(
          19,
          'invalid user name',
        );
      }
    },
  );

  for (const [name, versions] of [
    ['', '<4.19.0'],
    ['+tuser', '>=4.13.0'],
  ] as const) {
    test(
      `--badname does not allow "${name}", which makes no valid entry`,
      { tier: 2, knownBug: finding('badname-breaks-entries', versions) },
      async ({ client }) => {
        expect(await client.attempt(() => client.useradd('--badname', name))).toBeRefused(
          await badName(client),
        );
      },
    );
  }

  test('a name that differs only in case is another user', async ({ client }) => {
    await client.useradd('tuser');

    expect(await client.changes(() => client.useradd('TUSER'))).toChangeOnly(added({}, 'TUSER'));
  });

  test(
    'makes no group whose name is too long for a group',
    { tier: 2, knownBug: finding('user-group-name-too-long', '>=4.15.0') },
    async ({ client, skip }) => {
      const name = 'x'.repeat(33);
      const { exitCode } = await client.groupadd(name, { reject: false });
      skip(exitCode === 0, 'shadow is built without a limit on group names');

      expect(await client.attempt(() => client.useradd(name))).toBeRefused(await badName(client));
    },
  );
});
