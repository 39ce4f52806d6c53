import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { excerptOf } from '../../../framework/source/build-log.ts';
import { checkSourceTree } from '../../../framework/source/check-tree.ts';
import { readSourceTree } from '../../../framework/source/tree.ts';
import { mergeCounts } from '../../../framework/reports/coverage/merge.ts';
import { renderTable } from '../../../framework/reports/coverage/table.ts';
import { temporaryFolder, writeFiles } from '../../harness/support/project.ts';

function treeWith(files: Record<string, string>) {
  const folder = temporaryFolder();
  writeFiles(folder, files);
  return folder;
}

const empty = (...paths: string[]) => Object.fromEntries(paths.map((path) => [path, '']));
const release = (version: string) => ({
  'configure.ac': `dnl A comment\r\nAC_INIT([shadow], [${version}], [bugs])\r\n`,
  ...empty('Makefile.am', 'src/Makefile.am', 'lib/Makefile.am', 'src/useradd.c'),
});

describe('checkSourceTree', () => {
  test.for(['4.13', '4.20.0-rc1', '5.0', 'm4_esyscmd(./version)'])('takes shadow %s', (version) => {
    expect(() => checkSourceTree(treeWith(release(version)))).not.toThrow();
  });

  test('says what is wrong with any other folder', () => {
    const tree = treeWith(release('4.9'));
    expect(() => checkSourceTree(tree)).toThrow(
      'holds shadow 4.9. The oldest release that can be built is 4.13',
    );
    expect(() => checkSourceTree(join(tree, 'src'))).toThrow(`Did you mean ${tree}?`);
    expect(() => checkSourceTree(treeWith({ 'configure.ac': 'AC_INIT([shadowsocks], [5])' }))).toThrow(
      'is not a shadow source tree',
    );
    expect(() =>
      checkSourceTree(treeWith({ 'configure.ac': 'AC_INIT([shadow], [4.18.0])', 'Makefile.am': '' })),
    ).toThrow('it lacks src/Makefile.am, lib/Makefile.am');
  });
});

describe('readSourceTree', () => {
  test("keeps the sources, and nothing that the user's own build or editor made", () => {
    const sources = [
      'Makefile.am',
      'configure.ac',
      'etc/pam.d/su',
      'lib/getdate.y',
      'lib/table.inc',
      'libsubid/subid.h.in',
      'man/po/Makefile.in',
      'src/a.c',
      'tests/unit/Makefile.am',
    ];
    const generated = [
      'Makefile',
      'Makefile.in',
      'aclocal.m4',
      'config.h',
      'config.h.in',
      'configure',
      'lib/getdate.c',
      'libsubid/subid.h',
    ];
    const built = [
      'lib/a.lo',
      'lib/.libs/x.h',
      'lib/b.so.5.0',
      'src/a',
      'src/a.o',
      'src/a.gcda',
      'build/config.status',
      'build/x.h',
    ];
    const others = ['src/a.c~', 'src/#a.c#', 'src/a.c.orig', 'NEWS', 'debian/x.c', 'tests/system/x.c'];
    const tree = treeWith({
      ...empty(...sources, ...generated, ...built, ...others),
      'src/other': '\x7fELF',
    });

    expect([...readSourceTree(tree).keys()]).toEqual(sources);
  });

  test('reads CRLF as LF and links as their targets, and passes over a dangling link', () => {
    const tree = treeWith({ 'src/a.c': 'one\r\ntwo\r\n' });
    symlinkSync(join(treeWith({ 'outside.c': 'far' }), 'outside.c'), join(tree, 'src/b.c'));
    symlinkSync('nowhere', join(tree, 'src/c.c'));

    expect([...readSourceTree(tree)].map(([path, content]) => [path, String(content)])).toEqual([
      ['src/a.c', 'one\ntwo\n'],
      ['src/b.c', 'far'],
    ]);
  });

  test('reads a file with a BOM or in UTF-16 like a clean one', () => {
    const tree = treeWith({ ...release('4.18.0'), 'Makefile.am': '\uFEFFSUBDIRS = lib\r\n' });
    writeFileSync(join(tree, 'configure.ac'), '\uFEFFAC_INIT([shadow], [4.18.0])\r\n', 'utf16le');
    writeFileSync(join(tree, 'src/useradd.c'), '/* caf\xe9 */\r\n', 'latin1');

    checkSourceTree(tree);
    const files = readSourceTree(tree);

    expect(String(files.get('Makefile.am'))).toBe('SUBDIRS = lib\n');
    expect(String(files.get('configure.ac'))).toBe('AC_INIT([shadow], [4.18.0])\n');
    expect(files.get('src/useradd.c')?.toString('latin1')).toBe('/* caf\xe9 */\n');
  });

  test('reads a folder once, although a link leads back to it', () => {
    const tree = treeWith(empty('src/a.c'));
    mkdirSync(join(tree, 'src/deep'));
    for (const name of ['up', 'again']) symlinkSync('..', join(tree, 'src/deep', name));

    expect([...readSourceTree(tree).keys()]).toEqual(['src/a.c']);
  });
});

test("a failed build's excerpt starts at the first error, with the lines that place it", () => {
  const error = ['In file included from a.c:1:', "a.h: In function 'f':", 'a.h:2:3: error: no', '    2 | x'];
  const before = ['checking for gcc... gcc', 'b.c:1:1: warning: old', '  CC       a.o'];

  expect(excerptOf([...before, ...error, '  CC       c.o'])).toBe(error.join('\n'));
  expect(excerptOf([...error, ...Array(50).fill('more')])).toMatch(
    /\n\(14 more lines; --verbose shows them\)$/,
  );
  expect(excerptOf(['checking for x... no', 'Killed'])).toBe('Killed');
});

describe('coverage', () => {
  const count = fc.nat(1000);
  const line = fc.record({
    line: fc.integer({ min: 1, max: 12 }),
    count,
    branches: fc.array(count, { maxLength: 3 }),
  });
  const file = fc.record({
    path: fc.constantFrom('src/a.c', 'lib/b.h'),
    text: fc.constant(''),
    lines: fc.array(line),
    functions: fc.array(
      fc.constantFrom(1, 2).chain((at) => count.map((calls) => ({ name: `f${at}`, line: at, count: calls }))),
    ),
  });

  test('merging loses no count, and does not depend on how the counts were split or ordered', () => {
    const total = (files: ReturnType<typeof mergeCounts>) =>
      files.flatMap(({ lines }) => lines).reduce((sum, each) => sum + each.count, 0);
    fc.assert(
      fc.property(fc.array(file), fc.array(file), (one, other) => {
        const merged = mergeCounts([...one, ...other]);
        expect(total(merged)).toBe(total(one) + total(other));
        expect(mergeCounts([...mergeCounts(other), ...mergeCounts(one)])).toEqual(merged);
      }),
      { seed: 1 },
    );
  });

  test('the table shows 100.0 only when every line ran', () => {
    const lines = Array.from({ length: 5000 }, (_, index) => ({
      line: index + 1,
      count: index,
      branches: [],
    }));

    expect(renderTable([{ path: 'src/a.c', text: '', lines, functions: [] }])).toMatch(
      /^Total +4999\/5000 +99\.9 /m,
    );
  });
});
