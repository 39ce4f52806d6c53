import fc from 'fast-check';
import { MAX_ID } from '../../../framework/accounts/index.ts';

export const seeded = { seed: 835, numRuns: 300 };

const name = fc.stringMatching(/^[a-z_][a-z\d_.@-]{0,8}$/);
const text = fc.string({ unit: 'grapheme', maxLength: 8 }).filter((value) => !value.includes(':'));
const id = fc.integer({ min: 0, max: MAX_ID });
const days = fc.option(fc.integer({ min: -1, max: 2 ** 40 }));
const names = fc.array(name, { maxLength: 3 });
const plain = { noNullPrototype: true };

export const entries = {
  passwd: fc.record({ name, password: text, uid: id, gid: id, gecos: text, home: text, shell: text }, plain),
  shadow: fc.record(
    {
      name,
      password: text,
      lastChange: days,
      minDays: days,
      maxDays: days,
      warnDays: days,
      inactiveDays: days,
      expire: days,
      reserved: days,
    },
    plain,
  ),
  group: fc.record({ name, password: text, gid: id, members: names }, plain),
  gshadow: fc.record({ name, password: text, admins: names, members: names }, plain),
  subuid: fc.record({ owner: name, start: id, count: id }, plain),
};

/** Group files from so few lines that duplicates, respellings and moves are common. */
export const messyGroupFile = fc.option(
  fc
    .tuple(
      fc.array(
        fc.constantFrom(
          'a:x:1:',
          'a:x:01:',
          'a:x:2:',
          'a:y:3:',
          'b:x:2:a',
          'b:x:2:a\r',
          '',
          '# c',
          '+',
          'bad',
        ),
        { maxLength: 5 },
      ),
      fc.constantFrom('\n', ''),
    )
    .map(([lines, end]) => lines.join('\n') + end),
  { freq: 12 },
);
