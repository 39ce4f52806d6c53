import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { describeFailure, type TestResult } from '../../framework/reports/result.ts';
import { createProject, IMPORTS, removeFolder, shadowTest } from './support/index.ts';

const reportOf = ({ failures }: TestResult) => failures.map(describeFailure).join('\n');

describe('no broken test passes', () => {
  const project = createProject('trust', { keep: true });
  let run: Awaited<ReturnType<typeof shadowTest>>;
  const failedIn = (file: string) =>
    run.tests.filter((each) => each.file === file && each.outcome === 'failed');
  beforeAll(async () => {
    run = await shadowTest(project, ['--strict-known-bugs']);
  });
  afterAll(() => removeFolder(project));

  test('each test ends as its name says', () => {
    const wrong = run.tests.filter(({ titles, outcome }) => !titles.at(-1)?.startsWith(`${outcome}: `));
    expect(wrong.map((each) => `${each.outcome}: ${each.titles.join(' > ')}\n${reportOf(each)}`)).toEqual([]);
    expect(run.output).not.toContain('Outside any test');
    expect([run.status, run.tests.length, run.leftovers]).toEqual([1, 60, []]);
  });

  test('a crash is named with its signal and the line of its command', () => {
    for (const crashed of failedIn('crashes.test.ts')) {
      const signal = /SIG\w+$/.exec(crashed.titles.at(-1) ?? '')?.[0] ?? 'SIGSEGV';
      const crash = crashed.failures.find(({ name }) => name === 'CrashError');
      expect(crash?.message, crashed.titles.at(-1)).toMatch(new RegExp(`died of .*${signal}`));
      expect(crash?.frames[0]).toMatch(/^crashes\.test\.ts:\d+/);
    }
  });

  test('a forgotten await is named with its line', () => {
    const lines = readFileSync(join(project, 'awaits.test.ts'), 'utf8').split('\n');
    for (const forgetful of failedIn('awaits.test.ts')) {
      const failure = forgetful.failures.find(({ message }) =>
        message.includes('Put `await` before the call'),
      );
      expect(lines[Number(failure?.frames[0]?.split(':')[1]) - 1], reportOf(forgetful)).toMatch(
        /; \/\/ here$/,
      );
    }
  });
});

test('a misused fixture is answered with what to write instead', async () => {
  const run = await shadowTest(
    createProject({
      'a.test.ts': `${IMPORTS}import { beforeAll, test as plain } from 'vitest';
        test('unknown', ({ shadow }) => shadow.useradd('a'));
        plain('plain', ({ client }) => client.useradd('a'));
        for (const hook of [beforeAll, test.beforeAll]) describe(String(hook === beforeAll), () => {
          hook(({ client }) => client.useradd('a'));
          test('never', () => {});
        });`,
    }),
  );
  expect(run.tests.filter(({ outcome }) => outcome === 'failed').map(reportOf), run.output).toEqual([
    expect.stringContaining('no fixture "shadow". The topology client gives ({ client }).'),
    expect.stringContaining("Import `test` from 'shadow-test-framework/topologies/client'"),
    expect.stringMatching(/beforeAll cannot use the host "client".*Write beforeEach/),
    expect.stringMatching(/beforeAll cannot use the host "client".*Write beforeEach/),
  ]);
  expect(run.status).toBe(2);
});

test('the tests that --bail keeps from running on any worker are no failures', async () => {
  const idle = `${IMPORTS}for (const n of [1, 2, 3]) test('waits ' + n, ({ client }) => client.run('sleep 20'));`;
  const project = createProject({
    'a.test.ts': `${idle.replace('for (', "test('fails', ({ client }) => client.useradd('root'));\nfor (")}`,
    'b.test.ts': `${IMPORTS}await new Promise((resolve) => setTimeout(resolve, 4000));
      describe('late', () => test('never begins', ({ client }) => client.run('sleep 20')));`,
    'c.test.ts': idle,
  });
  const run = await shadowTest(project, ['--bail=1', '--maxWorkers=3']);
  expect([run.status, run.outcomes, run.leftovers], run.output).toEqual([1, { fails: 'failed' }, []]);
});
