// A test's name begins with its right outcome.
import { beforeEach, describe, expect } from 'vitest';
import type { Symptom } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';

const knownBug = { ticket: 'gh#1', versions: '*' };
const showing = (symptom: Symptom | Symptom[]) => ({ knownBug: { ...knownBug, symptom } });

test('known-bug: the status', showing({ exitCode: 9 }), ({ client }) => client.useradd('root'));
test(
  'known-bug: the message',
  showing([{ exitCode: 1 }, { message: /already exists/ }]),
  async ({ client }) => {
    expect(await client.useradd('root', { reject: false })).toExitWith(0);
  },
);
test('known-bug: the field', showing({ message: '+   "uid": 5000' }), async ({ client }) => {
  await client.useradd('-u', 5000, 'a');
  expect((await client.accounts()).user('a')).toHaveFields({ uid: 5001 });
});
test('known-bug: a program that shadow cannot find', showing({ exitCode: 127 }), ({ client }) =>
  client.exec(['absent']),
);
test('failed: the set-up fails instead', showing({ exitCode: 9 }), ({ client }) => client.usermod('-L', 'a'));
test('failed: the status with another message', showing({ exitCode: 9, message: 'other' }), ({ client }) =>
  client.useradd('root'),
);
test('failed: a second, soft failure', showing({ message: 'already exists' }), async ({ client }) => {
  expect.soft(1).toBe(2);
  await client.useradd('root');
});
test(
  'failed: the host lacks what the bug needs',
  { knownBug: { ...knownBug, requires: 'program:absent' } },
  ({ client }) => client.useradd('root'),
);
test('failed: only other packages have it', { knownBug: { ...knownBug, only: /fc43/ } }, ({ client }) =>
  client.useradd('root'),
);

describe('without a symptom', { knownBug }, () => {
  test('known-bug: poll', ({ client }) =>
    expect.poll(() => client.fs.exists('/x'), { timeout: 99 }).toBe(true));
  test('known-bug: snapshot', () => expect('a').toMatchInlineSnapshot('"b"'));
  test('known-bug: soft', async ({ client }) => expect.soft(await client.groupadd('a')).toExitWith(1));
  test('known-bug: resolves', ({ client }) => expect(client.useradd('root')).resolves.toBeDefined());
  test('failed: a misspelt program', ({ client }) => client.exec(['usradd']));
  test('failed: a misspelt program earlier on', async ({ client }) => {
    await client.run('usradd a', { reject: false });
    expect(await client.tools.id('a')).not.toBeNull();
  });
  test('failed: a file that is no program', ({ client }) => client.exec(['/etc/passwd']));
  test('failed: a TypeError in a poll', () =>
    expect.poll(() => BigInt(Symbol() as never), { timeout: 99 }).toBe(1));
  test('failed: a soft misuse of a matcher', () => expect.soft('text').toExitWith(0));
  let round = 0;
  test('failed: a TypeError in the first repeat', { repeats: 1 }, () => {
    if (round++ === 0) throw new TypeError('broken');
    expect(1).toBe(2);
  });

  describe('after a soft failure in set-up', () => {
    beforeEach(() => expect.soft(1).toBe(2));
    test('failed: the body fails too', () => expect(1).toBe(2));
  });
});
