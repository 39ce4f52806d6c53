import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Accounts, diffAccounts } from '../../../framework/accounts/index.ts';
import { messyGroupFile, seeded } from './arbitraries.ts';

const diff = (before: string | null, after: string | null) =>
  diffAccounts(new Accounts({ group: before }), new Accounts({ group: after })).group;
const entry = (name: string, gid: number) => ({ name, password: 'x', gid, members: [] });

test.for([
  [
    'a field',
    'a:x:1:\n',
    'a:x:2:b\n',
    { changed: { a: { gid: { from: 1, to: 2 }, members: { from: [], to: ['b'] } } } },
  ],
  ['a rename', 'a:x:1:\n', 'b:x:1:\n', { added: [entry('b', 1)], removed: [entry('a', 1)] }],
  ['a duplicate', 'a:x:1:\n', 'a:x:1:\na:x:1:\n', { added: [entry('a', 1)] }],
  [
    'the second of two duplicates',
    'a:x:1:\na:x:2:\n',
    'a:x:1:\na:x:3:\n',
    { changed: { a: { gid: { from: 2, to: 3 } } } },
  ],
  ['a line that breaks', 'a:x:1:\n', 'a:x:1\n', { removed: [entry('a', 1)], addedLines: ['a:x:1'] }],
  ['comments and NIS lines', '# c\n', '+\n', { addedLines: ['+'], removedLines: ['# c'] }],
  ['the first of two blank lines', '\na:x:1:\n\n', 'a:x:1:\n\n', { removedLines: [''] }],
  ['a respelt number', 'a:x:01:\n', 'a:x:1:\n', { addedLines: ['a:x:1:'], removedLines: ['a:x:01:'] }],
  ['the order', 'a:x:1:\nb:x:2:\n', 'b:x:2:\na:x:1:\n', { reordered: true }],
  ['the last newline', 'a:x:1:', 'a:x:1:\n', { lastNewline: 'added' }],
  ['a new empty file', null, '', { file: 'created' }],
  ['a deleted file', 'a:x:1:\n', null, { removed: [entry('a', 1)], file: 'deleted' }],
] as const)('shows %s', ([, before, after, expected]) => {
  expect(diff(before, after)).toStrictEqual(expected);
});

test('shows a change to an account named __proto__', () => {
  expect(Object.keys(diff('__proto__:x:1:\n', '__proto__:x:2:\n')?.changed ?? {})).toEqual(['__proto__']);
});

test('shows an altered range as one removed and one added', () => {
  expect(diffAccounts(new Accounts({ subuid: 'a:1:9\n' }), new Accounts({ subuid: 'a:1:5\n' }))).toEqual({
    subuid: { added: [{ owner: 'a', start: 1, count: 5 }], removed: [{ owner: 'a', start: 1, count: 9 }] },
  });
});

test('says something exactly when the files differ, and accounts for every line', () => {
  const count = (text: string | null) => new Accounts({ group: text }).lines('group').length;
  fc.assert(
    fc.property(messyGroupFile, messyGroupFile, (before, after) => {
      const changes = diff(before, after) ?? {};
      const { added = [], addedLines = [], removed = [], removedLines = [] } = changes;
      expect(Object.keys(changes).length === 0).toBe(before === after);
      expect(added.length + addedLines.length - removed.length - removedLines.length).toBe(
        count(after) - count(before),
      );
    }),
    { ...seeded, numRuns: 3000 },
  );
});

test('copes with 100,000 accounts that all moved', { timeout: 60_000 }, () => {
  const lines = Array.from({ length: 100_000 }, (_, gid) => `g${gid}:x:${gid}:\n`);
  const after = [...lines.toReversed().slice(1), 'g99999:x:7:\n'];

  expect(diff(lines.join(''), after.join(''))).toEqual({
    changed: { g99999: { gid: { from: 99_999, to: 7 } } },
    reordered: true,
  });
});
