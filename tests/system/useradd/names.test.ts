import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { finding } from '../support/known-bugs.ts';
import { added } from '../support/users.ts';

const badName = async (client: ShadowRole) => ((await client.satisfies('>=4.17.3')) ? 19 : 3);

const EMPTY_NAME_TAKEN = finding('badname-breaks-entries', '<4.19.0', {
  fixedBy: '25aea742',
  symptom: { exitCode: 0, message: /^\+ +"passwd"/m },
});
const NIS_NAME_TAKEN = finding('badname-breaks-entries', '*', {
  symptom: { exitCode: 0, message: '"+tuser:x:' },
});
const LONG_GROUP_MADE = finding('user-group-name-too-long', '>=4.14.0', {
  introducedBy: '3b7cc053',
  symptom: { exitCode: 0, message: /^\+ +"name": "x{33}"/m },
});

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
      for (const name of ['a,b', 'a b', 'a/b', '1234', '.', '..', '-a', '#a', 'a;b', 'a"b', "a'b", 'a\tb']) {
        expect(await client.attempt(() => client.useradd('--badname', '--', name))).toBeRefused(
          19,
          'invalid user name',
        );
      }
    },
  );

  for (const [name, knownBug] of [
    ['', EMPTY_NAME_TAKEN],
    ['+tuser', NIS_NAME_TAKEN],
  ] as const) {
    test(
      `--badname does not allow "${name}", which makes no valid entry`,
      { tier: 2, knownBug },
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
    { tier: 2, knownBug: LONG_GROUP_MADE },
    async ({ client, skip }) => {
      const name = 'x'.repeat(33);
      const { exitCode } = await client.groupadd(name, { reject: false });
      skip(exitCode === 0, 'shadow is built without a limit on group names');

      expect(await client.attempt(() => client.useradd(name))).toBeRefused(await badName(client));
    },
  );
});
