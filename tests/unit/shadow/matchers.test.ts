import { describe, expect, test } from 'vitest';
import { Accounts, diffAccounts } from '../../../framework/accounts/index.ts';
import type { ExpectedChanges } from '../../../framework/roles/shadow/expected-changes.ts';
import '../../../framework/roles/shadow/matchers.ts';
import { observations } from '../../../framework/roles/shadow/observation.ts';
import { parseStat } from '../../../framework/utilities/files/file-stat.ts';

const result = {
  command: 'useradd root',
  number: 3,
  exitCode: 9,
  signal: null,
  stdout: 'out',
  stderr: 'already exists\n',
  stdoutBytes: Buffer.from('out'),
  durationMs: 1,
  timedOut: false,
};
const before = new Accounts({ group: 'a:x:1:u\nb:x:2:\n', subuid: '' });
const changes = diffAccounts(
  before,
  new Accounts({ group: 'a:x:5:\nc:x:3:\nd:x:4:\n', subuid: 'u:1:2\nu:5:2\n' }),
);

test('toExitWith wants the status and the message', () => {
  const global = /exists/g;
  expect(result).toExitWith(9, global);
  expect(result).toExitWith(9, global);
  expect(result).toExitWith(9, 'out');
  expect(result).not.toExitWith(9, 'other');
  expect({ ...result, exitCode: null, signal: 'SIGSEGV' }).not.toExitWith(139);
  expect(() => expect(result).toExitWith(0)).toThrow(
    'Expected exit status 0\nCommand #3 exited with 9: useradd root\nstderr: already exists',
  );
});

test('toHaveFields compares each given field whole', () => {
  expect(before.group('a')).toHaveFields({ gid: expect.any(Number), members: ['u'] });
  expect(before.group('a')).not.toHaveFields({ members: [] });
  expect(before.group('a')).not.toHaveFields({ gid: undefined });
  // @ts-expect-error A group has no such field.
  expect(before.group('a')).not.toHaveFields({ uid: undefined });
  expect(() => expect(before.group('z')).toHaveFields({ gid: 1 })).toThrow('There is none.');
});

test('toBeFile shows modes in octal', () => {
  const stat = parseStat('81a0:0:42:root:UNKNOWN:5:1:7:60\n');

  expect(stat).toBeFile({ type: 'file', mode: 0o640, user: 'root', group: null, mtime: new Date(60_000) });
  expect(stat).toBeFile({ mode: expect.toSatisfy((mode: number) => (mode & 0o007) === 0) });
  expect(null).not.toBeFile();
  expect(() => expect(stat).toBeFile({ mode: 0o600 })).toThrow(/0o600.*0o640/s);
});

describe('toChangeOnly', () => {
  const group = {
    added: ['d', { name: 'c', gid: 3 }],
    removed: ['b'],
    changed: { a: { gid: 5, members: [] } },
  };
  const subuid = { added: ['u', { owner: 'u', start: 1 }] };

  test('takes names, fields and asymmetric matchers, in any order', () => {
    expect(changes).toChangeOnly({ group, subuid, passwd: {}, shadow: { added: [], changed: {} } });
    expect(changes).toChangeOnly({
      group: {
        ...group,
        added: [expect.objectContaining({ gid: 4 }), { gid: 3 }],
        changed: { a: { gid: expect.any(Number), members: [] } },
      },
      subuid: expect.anything(),
    });
  });

  test.for<[string, ExpectedChanges]>([
    ['nothing', {}],
    ['a file too few', { group }],
    ['a file too many', { group, subuid, passwd: { added: ['a'] } }],
    ['an entry too few', { group, subuid: { added: ['u'] } }],
    ['an entry too many', { subuid, group: { ...group, removed: ['b', 'b'] } }],
    ['a wrong field', { subuid, group: { ...group, added: ['d', { name: 'c', gid: 9 }] } }],
    ['a changed field too few', { subuid, group: { ...group, changed: { a: { gid: 5 } } } }],
    [
      'a field that did not change',
      { subuid, group: { ...group, changed: { a: { gid: 5, members: [], password: 'x' } } } },
    ],
    [
      'an empty list that did not change',
      { subuid, group: { ...group, changed: { ...group.changed, c: { members: [] } } } },
    ],
    [
      'an undefined value',
      { subuid, group: { ...group, changed: { a: { ...group.changed.a, password: undefined } } } },
    ],
  ])('fails when it expects %s', ([, expected]) => {
    expect(changes).not.toChangeOnly(expected);
  });

  test('needs no list of the entries of a deleted file', () => {
    const deleted = diffAccounts(before, new Accounts({ subuid: '' }));

    expect(deleted).toChangeOnly({ group: { file: 'deleted' } });
    expect(deleted).not.toChangeOnly({ group: { removed: ['a', 'b'] } });
  });

  test('notes the part for a file that the host does not keep', () => {
    const notes: string[] = [];
    const none = {};
    observations.set(none, { results: [result], unkept: ['gshadow'], note: (text) => notes.push(text) });

    expect(none).toChangeOnly({ gshadow: { added: ['a'] } });
    expect(notes).toEqual([expect.stringContaining('/etc/gshadow')]);
    expect(() => expect(none).toChangeOnly({ subuid })).toThrow('useradd root');
  });
});

test('toBeRefused wants the status and untouched files', () => {
  expect({ result, changes: {} }).toBeRefused(9, /exists/);
  expect({ result, changes: {} }).not.toBeRefused(1);
  expect({ result, changes }).not.toBeRefused(9);
});

test('a forgotten await fails, also under .not', () => {
  const promise: unknown = Promise.resolve({});

  expect(() => expect(promise).toChangeOnly({})).toThrow('add `await`');
  expect(() => expect(promise).not.toExitWith(0)).toThrow('add `await`');
  expect(() => expect(promise).not.toBeFile()).toThrow('add `await`');
  expect(() => expect(promise).not.toHaveFields({})).toThrow('add `await`');
  expect(() => expect(promise).not.toBeRefused(1)).toThrow('add `await`');
});
