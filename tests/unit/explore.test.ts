import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { accepts, Causes } from '../../framework/workflows/explore/causes.ts';
import { shrink } from '../../framework/workflows/explore/shrink.ts';
import { lineOf, type Step } from '../../framework/workflows/explore/step.ts';
import { literalsIn, optionsIn } from '../../framework/workflows/explore/vocabulary.ts';

const step = (program: string, ...options: string[][]): Step => ({
  program,
  parts: [
    { text: program },
    ...options.map((spellings) => ({ text: spellings[0]!, spellings, isOptional: true })),
  ],
});

test('a sequence shrinks to the steps and options that its symptom needs', async () => {
  const names = Array.from({ length: 30 }, (_, at) => `step${at}`);
  await fc.assert(
    fc.asyncProperty(
      fc.subarray(names, { maxLength: 5 }),
      fc.subarray(['-a', '-b', '-c']),
      async (needed, options) => {
        const steps = [...names.map((name) => step(name, ['-x'])), step('last', ['-a'], ['-b'], ['-c'])];

        const shortest = await shrink(steps, async (fewer) => {
          const words = fewer.flatMap((each) => lineOf(each).split(' '));
          return [...needed, ...options].every((word) => words.includes(word));
        });

        expect(shortest.map(lineOf)).toEqual([...needed, ['last', ...options].join(' ')]);
      },
    ),
    { seed: 1, numRuns: 30 },
  );
});

test('a host that is lost while shrinking is no symptom', async () => {
  await expect(shrink([step('one'), step('two')], () => Promise.reject(new Error('lost')))).rejects.toThrow(
    'lost',
  );
});

test('an option counts that only one help text, table or call of getopt names', () => {
  const helps = [
    '  -h, --help   show\n  -m, --mindays MIN_DAYS  set it\n',
    '  -l, --list show it\n      --odd   be odd\n',
  ];
  const source = `{"hidden", required_argument, NULL, 'H'},\nc = getopt_long (argc, argv, "hlm:"\n#if X\n"z:"\n#endif\n, table, NULL)) {`;

  expect(optionsIn(helps, [source]).map(({ spellings, value }) => [spellings.join(), value?.trim()])).toEqual(
    [
      ['-m,--mindays', '--mindays MIN_DAYS'],
      ['-l,--list', undefined],
      ['--odd', undefined],
      ['-H,--hidden', '--hidden'],
      ['-z', '-z'],
    ],
  );
});

test('the words of changed lines become values, but no path or message does', () => {
  expect(literalsIn(['f ("boom", "/", "..", "no such user\\n", "!*");', '#include "config"'])).toEqual([
    'boom',
    '!*',
  ]);
});

test.for([
  ['changed: `chage -m 5 tuser` before: exited with 0; now: exited with 2', 'status', true],
  ['changed: `chage --mindays=5 tuser` before: exited with 0; now: exited with 2', 'status', true],
  ['changed: `chage -M 5 tuser` before: exited with 0; now: exited with 2', 'status', false],
  ['changed: `useradd -m tuser` before: exited with 0; now: exited with 2', 'status', false],
  ['changed: `chage -m 5 tuser` before: exited with 0; now: exited with 2', 'file', false],
  ['changed: `chage -m 5 tuser` before: min: 5; now: min: 0', 'file', true],
  ['not built: chage', 'status', true],
  ['not built: chage', 'crash', false],
] as const)('the entry "%s" against a %s of chage -m: %s', ([entry, kind, isAccepted]) => {
  expect(accepts(entry, { kind, steps: [step('chage', ['-m', '--mindays'])] })).toBe(isAccepted);
});

test("findings are grouped by program and options, with crashes first, in place of an earlier run's files", () => {
  const folder = mkdtempSync(join(tmpdir(), 'explore-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of ['9-old.t', 'mine.t']) writeFileSync(join(folder, name), '');
  const causes = new Causes(folder, []);
  const found = [
    ['status', step('chage', ['-m'])],
    ['status', step('chage', ['-P'], ['-m'])],
    ['status', step('passwd', ['-m'])],
    ['crash', step('chage', ['-m'])],
  ] as const;

  for (const [kind, last] of found)
    causes.add({
      kind,
      steps: [last],
      title: kind,
      key: kind,
      show: String,
      transcript: '',
      lines: [],
      likes: new Set(),
    });

  expect(causes.all.map(({ title, others }) => `${title} ${others.length + 1}`)).toEqual([
    'chage -m crash 1',
    'chage -m status 2',
    'passwd -m status 1',
  ]);
  expect(readdirSync(folder).toSorted()).toEqual(['1-chage-m.t', '2-passwd-m.t', '3-chage-m.t', 'mine.t']);
});
