import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  ACCOUNT_FILES,
  formatEntry,
  idInside,
  idOutside,
  parseGroup,
  parseGshadow,
  parseIdMap,
  parseLines,
  parsePasswd,
  parseShadow,
  parseSubid,
} from '../../../framework/accounts/index.ts';
import { entries, seeded } from './arbitraries.ts';

const ROOT = 'root:x:0:0:root:/root:/bin/sh';

describe('the strict parsers', () => {
  test('name every field', () => {
    expect(parsePasswd('a:x:4294967294:7:A,,,:/home/a:\n')).toEqual([
      { name: 'a', password: 'x', uid: 4294967294, gid: 7, gecos: 'A,,,', home: '/home/a', shell: '' },
    ]);
    expect(parseGroup('g:x:5:a,b\nh::6:')).toEqual([
      { name: 'g', password: 'x', gid: 5, members: ['a', 'b'] },
      { name: 'h', password: '', gid: 6, members: [] },
    ]);
    expect(parseGshadow('g:!:a:b,c\n')).toEqual([
      { name: 'g', password: '!', admins: ['a'], members: ['b', 'c'] },
    ]);
    expect(parseSubid('a:100000:65536\n')).toEqual([{ owner: 'a', start: 100000, count: 65536 }]);
  });

  test('tell an empty field from zero', () => {
    expect(parseShadow('a:!:0::3:4:5:6:\n')).toEqual([
      {
        name: 'a',
        password: '!',
        lastChange: 0,
        minDays: null,
        maxDays: 3,
        warnDays: 4,
        inactiveDays: 5,
        expire: 6,
        reserved: null,
      },
    ]);
  });

  test('keep duplicates, and pass over comments and NIS lines', () => {
    expect(parsePasswd(`# c\n${ROOT}\n\n+@team::::::\n-bob\n${ROOT}`)).toHaveLength(2);
  });

  test.for([
    ['a:x:1:1::/', 'expected 7 fields separated by ":", found 6'],
    ['a:x:1:1::/::', 'found 8'],
    [':x:1:1::/:', 'name must be a name'],
    ['a:x::1::/:', 'uid must be a number from 0 to 4294967294, not ""'],
    ['a:x:4294967295:1::/:', 'uid must be'],
    ['a:x:1:-1::/:', 'gid must be'],
    ['a:x:1e3:1::/:', 'uid must be'],
    ['a:x:0x10:1::/:', 'uid must be'],
    ['a:x:1:1::/:/bin/sh\r', 'carriage return'],
    ['\ufeffa:x:1:1::/:', 'byte-order mark'],
    ['a\0:\0x\0', 'UTF-16'],
  ])('refuse %j with its file and line', ([line, reason]) => {
    expect(() => parsePasswd(`${ROOT}\n${line}\n`, '/srv/etc/passwd')).toThrow(
      expect.objectContaining({
        name: 'ParseError',
        file: '/srv/etc/passwd',
        line: 2,
        text: line,
        reason: expect.stringContaining(reason!),
      }),
    );
  });

  test('refuse a day that a number cannot hold exactly', () => {
    expect(() => parseShadow('a:!:9223372036854775807::::::')).toThrow('shadow, line 1: lastChange must be');
  });
});

describe('parseLines', () => {
  test('classifies every line, and keeps a carriage return as data', () => {
    const lines = parseLines('group', '# c\n\n+\nbad\ng:x:1:a\r\n');

    expect(lines.map(({ kind }) => kind)).toEqual(['comment', 'blank', 'nis', 'malformed', 'entry']);
    expect(lines[4]).toMatchObject({
      number: 5,
      entry: { members: ['a\r'] },
      problem: expect.stringContaining('carriage'),
    });
  });

  test('loses nothing of any text', () => {
    const text = fc.string({
      unit: fc.constantFrom(':', ':', '\n', '\r', '1', 'a', '#', '+', ',', '\0', '\udcff'),
    });
    fc.assert(
      fc.property(fc.constantFrom(...ACCOUNT_FILES), text, (file, content) => {
        const joined = parseLines(file, content)
          .map((line) => `${line.text}\n`)
          .join('');
        expect(joined).toBe(content.replace(/[^\n]$/, '$&\n'));
      }),
      seeded,
    );
  });

  test.for(['passwd', 'shadow', 'group', 'gshadow', 'subuid'] as const)('reads back any %s entry', (file) => {
    fc.assert(
      fc.property(fc.oneof(entries[file]), (entry) => {
        expect(parseLines(file, formatEntry(file, entry)).map((line) => line.entry)).toEqual([entry]);
      }),
      seeded,
    );
  });
});

describe('ID maps', () => {
  const map = parseIdMap('         0       1000          1\n         1     100000      65536\n');

  test('translate both ways, up to the last ID of a range', () => {
    expect([0, 1, 65536, 65537].map((id) => idOutside(map, id))).toEqual([1000, 100000, 165535, null]);
    expect([1000, 99999, 165535, 165536].map((id) => idInside(map, id))).toEqual([0, null, 65536, null]);
  });

  test('take the initial namespace, and refuse anything but three 32-bit numbers', () => {
    expect(parseIdMap('0 0 4294967295\n')).toEqual([{ inside: 0, outside: 0, count: 4294967295 }]);
    expect(() => parseIdMap('0 0 1\n1 2\n', 'gid_map')).toThrow('gid_map, line 2');
    expect(() => parseIdMap('0 0 4294967296')).toThrow('below 2^32');
  });
});
