import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { diffLdif } from '../../../framework/roles/ldap/diff.ts';
import { dnKey, escapeDnValue, unescapeDnValue } from '../../../framework/roles/ldap/dn.ts';
import { ldifChange, ldifEntry, ldifLine, parseLdif } from '../../../framework/roles/ldap/ldif.ts';
import { decode } from '../../../framework/transport/bytes.ts';

const SEED = { seed: 389, numRuns: 100 };
const anyText = fc.oneof(
  fc.string({ unit: fc.constantFrom(...' #,+="\\<>;:\n\r\0\tA2Cé😀\ufeff\u2028'.split(/(?:)/u)) }),
  fc.string({ unit: 'binary' }),
  fc.uint8Array().map(decode),
);
const attributes = fc.dictionary(
  fc.constantFrom('cn', 'memberUid', 'constructor', 'cn;lang-de'),
  fc.array(anyText, { minLength: 1 }),
  {
    noNullPrototype: true,
  },
);
const entries = fc.uniqueArray(
  fc.record({ dn: anyText.map((name) => `cn=${escapeDnValue(name)},dc=test`), attributes }),
  {
    selector: ({ dn }) => dnKey(dn),
    maxLength: 4,
  },
);
const toLdif = (list: { dn: string; attributes: Record<string, string[]> }[]) =>
  list.map((entry) => ldifEntry(entry.dn, entry.attributes)).join('');

describe('a value in a DN', () => {
  test.for([
    ['Zoë O-Hara', 'Zoë O-Hara'],
    ['a,ou=b+c', String.raw`a\2Cou\3Db\2Bc`],
    ['"<;>\\', String.raw`\22\3C\3B\3E\5C`],
    ['#a#', String.raw`\23a#`],
    ['  a  ', String.raw`\20 a \20`],
    ['a\0\n\udcff', String.raw`a\00\0A\FF`],
  ] as const)('%j is written %s', ([value, escaped]) => {
    expect(escapeDnValue(value)).toBe(escaped);
  });

  test("is always a string of RFC 4514's grammar, and reads back", () => {
    const property = fc.property(anyText, (value) => {
      const escaped = escapeDnValue(value);
      expect(escaped.replace(/\\[\dA-F]{2}/g, 'x')).not.toMatch(/["+,;<>\\]|^[ #]| $/);
      expect(escaped).not.toContain('\0');
      expect(unescapeDnValue(escaped)).toBe(value);
    });
    fc.assert(property, SEED);
  });

  test('is the same in any spelling, and differs from more parts', () => {
    expect(dnKey(String.raw`CN = a\,Zo\C3\AB\  , DC=Test`)).toBe(dnKey(String.raw`cn=A\2czoë\20,dc=test`));
    expect(dnKey(String.raw`cn=a\,dc\=b`)).not.toBe(dnKey('cn=a,dc=b'));
  });
});

describe('LDIF', () => {
  test.for([
    ['a: b', 'cn: a: b\n'],
    [7, 'cn: 7\n'],
    [' a', 'cn:: IGE=\n'],
    ['a ', 'cn:: YSA=\n'],
    [':a', 'cn:: OmE=\n'],
    ['<a', 'cn:: PGE=\n'],
    ['a\n', 'cn:: YQo=\n'],
    ['é', 'cn:: w6k=\n'],
  ] as const)('writes %j as %j', ([value, line]) => {
    expect(ldifLine('cn', value)).toBe(line);
  });

  test('refuses a name or value that it cannot write', () => {
    expect(() => ldifLine('cn: a\nsn', 'b')).toThrow("An attribute's name");
    expect(() => ldifLine('uidNumber', Number.NaN)).toThrow('takes text or a number');
    expect(() => ldifEntry('dc=a', { dn: 'dc=b' })).toThrow('is no attribute');
    expect(() => ldifEntry('dc=a', { changeType: 'delete' })).toThrow('is no attribute');
  });

  test('removes an attribute for null, and leaves it alone for undefined', () => {
    expect(ldifChange('dc=a', 'replace', { cn: ['x', 'y'], sn: null, l: undefined })).toBe(
      'dn: dc=a\nchangetype: modify\nreplace: cn\ncn: x\ncn: y\n-\nreplace: sn\n-\n\n',
    );
  });

  test('gives back any entries, however its lines are folded', () => {
    const property = fc.property(entries, fc.integer({ min: 1, max: 40 }), (list, width) => {
      const ldif = toLdif(list);
      expect(ldif).toMatch(/^[ -~\n]*$/);
      expect(parseLdif(ldif.replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\n '))).toEqual(list);
    });
    fc.assert(property, SEED);
  });

  const CLEAN =
    'version: 1\n# A comment\n that is folded\ndn: cn=Zoë\ncn: Zoë\nCN:: Yg==\n\ndn: dc=b\ndc: b\n';
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');

  test.for<[string, string | Buffer]>([
    ['as it is', CLEAN],
    ['with a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
    ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['in UTF-16', utf16(`\ufeff${CLEAN}`)],
    ['in big-endian UTF-16 with no mark', utf16(CLEAN).swap16()],
    ['with no last newline', CLEAN.trimEnd()],
    ['with spaces between entries', `${CLEAN.replace('\n\n', '\n  \n')} \n`],
    ['with spaces at the ends of lines', CLEAN.replace(/^(dn|cn|dc|version):.*/gim, '$& \t')],
  ])('is read %s', ([, saved]) => {
    expect(parseLdif(saved)).toEqual([
      { dn: 'cn=Zoë', attributes: { cn: ['Zoë', 'b'] } },
      { dn: 'dc=b', attributes: { dc: ['b'] } },
    ]);
  });

  test.for([
    ['dn: a\ncn b', 'is not "attribute: value"'],
    ['dn: a\ncn:: b!', 'has a value that is not base64'],
    ['dn: a\ncn:< file:///a', 'takes its value from a URL'],
    ['dn: a\nchangetype: delete', 'is a change'],
    ['dn: a\ndn: b', 'starts an entry with no empty line'],
    ['\ncn: b', 'belongs to no entry'],
    ['dn: a\ncn: Zo\udceb', 'is not UTF-8'],
  ] as const)('%j is refused with its line', ([ldif, problem]) => {
    expect(() => parseLdif(ldif)).toThrow(`Line 2 of the LDIF ${problem}`);
  });
});

describe('the difference of two exports', () => {
  test('names entries and values', () => {
    const before = 'dn: dc=a\ncn: x\ncn: y\nsn: s\n\ndn: dc=b\n';
    const after = 'dn: dc=c\n\ndn: DC=A\nCN: y\nCN: x\nl: new\n';

    expect(diffLdif(before, after)).toEqual({
      added: [{ dn: 'dc=c', attributes: {} }],
      removed: [{ dn: 'dc=b', attributes: {} }],
      changed: { 'DC=A': { sn: { from: ['s'], to: [] }, l: { from: [], to: ['new'] } } },
    });
  });

  test('ignores order, and misses no added value', () => {
    const property = fc.property(entries, anyText, (list, value) => {
      expect(diffLdif(toLdif(list), toLdif(list.toReversed()))).toEqual({});
      const grown = list.map((entry) => ({ ...entry, attributes: { ...entry.attributes, sn: [value] } }));
      expect(Object.values(diffLdif(toLdif(list), toLdif(grown)).changed ?? {})).toEqual(
        list.map(() => ({ sn: { from: [], to: [value] } })),
      );
    });
    fc.assert(property, SEED);
  });
});
