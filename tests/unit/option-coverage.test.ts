import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execaNode } from 'execa';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import type { TestResult } from '../../framework/reports/result.ts';
import { appendLine, createRun } from '../../framework/reports/run-file.ts';
import { quoteAll } from '../../framework/transport/quote.ts';
import { compareOptions } from '../../scripts/option-coverage/compare.js';
import { optionsIn, spellingsUsed, splitWords } from '../../scripts/option-coverage/parse.js';

const HELP = `Usage: useradd [options] LOGIN

Options:
      --badname                 DO not check
  -c, --comment COMMENT         the comment, but see
                                --badname and -m
  -m, --create-home create it
  -h, --help                    this text
`;
const RULES = { required: ['useradd'], optional: ['su'], excused: {} };

/** A test that ran one command. */
function ran(command: string, { outcome = 'passed', exitCode = 0, stdout = '', kind = 'command' } = {}) {
  return { outcome, commands: [{ kind, command, exitCode, stdout, stderr: '' }] } as unknown as TestResult;
}

const ALL_BUT_BADNAME = [
  ran('useradd --help', { stdout: HELP }),
  ran('useradd -h'),
  ran('useradd -mc text ann', { outcome: 'known-bug', exitCode: 2 }),
  ran('useradd --create-home --comment=text ann'),
];

test('a help text gives its options, and which take a value', () => {
  expect(optionsIn(HELP)).toEqual([
    { spellings: ['--badname'], takesValue: false },
    { spellings: ['-c', '--comment'], takesValue: true },
    { spellings: ['-m', '--create-home'], takesValue: false },
    { spellings: ['-h', '--help'], takesValue: false },
  ]);
});

test.for([
  ['  -, -l, --login      a login shell', ['-l', '--login'], false],
  ['  -m, -p,\n  --preserve      keep it', ['-m', '-p', '--preserve'], false],
  ['  -a, --add username      add it', ['-a', '--add'], true],
  ['  -u, --user LOGIN/RANGE show it', ['-u', '--user'], true],
] as const)('the layout %j is understood', ([help, spellings, takesValue]) => {
  expect(optionsIn(help)).toEqual([{ spellings, takesValue }]);
});

test("a checker's findings are no refusal", () => {
  const tests = [
    ran('pwck --help', { stdout: '  --read-only    no change' }),
    ran('pwck --read-only', { exitCode: 2 }),
  ];

  expect(compareOptions(tests, { ...RULES, required: ['pwck'] })).toMatchObject({
    exercised: 1,
    problems: [],
  });
});

test('a logged command splits into the arguments that made it', () => {
  const word = fc.string({ unit: fc.constantFrom('a', '-', ' ', "'", '\\', '\n', '$', '=', 'é') });

  fc.assert(
    fc.property(fc.array(word), (argv) => {
      expect(splitWords(quoteAll(argv))).toEqual(argv);
    }),
    { seed: 1 },
  );
});

test.for([
  ['-c -m ann -h', '-c -h'],
  ['-mch -h', '-m -c -h'],
  ['--comment --badname --comment=-m -h', '--comment --comment -h'],
  ['- -m -- -h', '-m'],
] as const)('"%s" uses %s', ([args, used]) => {
  expect(spellingsUsed(args.split(' '), optionsIn(HELP))).toEqual(used.split(' '));
});

test('a run with every spelling has no problem', () => {
  const report = compareOptions([...ALL_BUT_BADNAME, ran('useradd --badname ann')], RULES);

  expect(report).toEqual({ programs: 1, options: 4, exercised: 4, excused: [], problems: [] });
});

test('refusals, failed tests, queries and other programs exercise nothing', () => {
  const others = [{ exitCode: 2 }, { outcome: 'failed' }, { outcome: 'skipped' }, { kind: 'query' }];
  const tests = [...others.map((how) => ran('useradd --badname ann', how)), ran('su --badname')];

  expect(compareOptions([...ALL_BUT_BADNAME, ...tests], RULES).problems).toEqual([
    'useradd --badname: no test runs --badname.',
  ]);
});

test('one spelling does not stand for the other', () => {
  expect(compareOptions([ran('useradd --help', { stdout: HELP })], RULES).problems).toContain(
    'useradd --help: no test runs -h.',
  );
});

test('an excuse holds only while it is needed, and there are at most ten', () => {
  const withExcuses = (...names: string[]) =>
    compareOptions(ALL_BUT_BADNAME, {
      ...RULES,
      excused: Object.fromEntries(['useradd --badname', ...names].map((name) => [name, 'why'])),
    });
  const ten = Array.from({ length: 10 }, (_, index) => `su --option-${index}`);

  expect(withExcuses(...ten.slice(1))).toMatchObject({ excused: ['useradd --badname'], problems: [] });
  expect(withExcuses(...ten).problems).toEqual([expect.stringContaining('More than 10')]);
  expect(withExcuses('useradd --help').problems).toEqual([expect.stringContaining('Remove its excuse')]);
});

test(
  'the script fails on no run, a run without an end, and part of the suite',
  { timeout: 120_000 },
  async () => {
    const folder = mkdtempSync(join(tmpdir(), 'option-coverage-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const check = async (exitCode: number, message: string) => {
      const result = await execaNode('scripts/option-coverage.js', [folder], { reject: false });
      expect(result).toMatchObject({ exitCode, stderr: expect.stringContaining(message) });
    };

    await check(2, 'holds no results');
    const run = createRun(folder, { distros: ['debian'], shard: null });
    for (const result of ALL_BUT_BADNAME) appendLine(run, { type: 'test', ...result });
    await check(2, 'has not ended');
    appendLine(run, { type: 'end', status: 0 });
    await check(1, 'usermod: the run has no --help of it');
  },
);
