import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TestResult as AllureResult } from 'allure-js-commons';
import type { Writer } from 'allure-js-commons/sdk/reporter';
import AllureVitestReporter from 'allure-vitest/reporter';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { allureVitest } from '../../../framework/vitest/allure-vitest.ts';
import { Recorder } from '../../../framework/reports/recorder.ts';
import type { TestResult } from '../../../framework/reports/result.ts';
import type { LoggedCommand } from '../../../framework/transport/command.ts';
import { temporaryFolder } from '../../harness/support/project.ts';

describe('framework/vitest/allure-vitest.ts assumes that allure-vitest', () => {
  function convert(state: 'pass' | 'fail' | 'skip' = 'pass') {
    const written: AllureResult[] = [];
    allureVitest(temporaryFolder())(
      {
        filepath: join(process.cwd(), 'a.test.ts'),
        titles: ['outer', 'inner', 'name'],
        messages: [{ type: 'metadata', data: { labels: [{ name: 'tag', value: 'mine' }] } }],
        result: { state, startTime: 1000, duration: 5, errors: [{ name: 'AssertionError', message: 'no' }] },
      },
      { writeResult: (result: AllureResult) => void written.push(result) } as Writer,
    );
    return written;
  }

  test('needs only `projects` of vitest, and then has its runtime in `allureReporterRuntime`', () => {
    const reporter = new AllureVitestReporter({ resultsDir: temporaryFolder() });
    reporter.onInit({ projects: [] } as never);
    expect(reporter['allureReporterRuntime']).toHaveProperty('writer');
  });

  test('passes one result to `runtime.writer` before `handleTask` returns', () => {
    expect(convert()).toHaveLength(1);
  });

  test('names a test by `name`, the chain of `suite` and `file.filepath`', () => {
    expect(convert()).toMatchObject([
      { name: 'name', fullName: expect.stringMatching(/a\.test\.ts#outer inner name$/) },
    ]);
  });

  test('applies the messages in `meta.allureRuntimeMessages`', () => {
    expect(convert()[0]?.labels).toContainEqual({ name: 'tag', value: 'mine' });
  });

  test('reads `state`, `startTime` and `duration` of `result`', () => {
    expect([...convert('pass'), ...convert('fail'), ...convert('skip')]).toMatchObject(
      ['passed', 'failed', 'skipped'].map((status) => ({ status, start: 1000, stop: 1005 })),
    );
  });
});

/** Records one test that ran commands with these endings. */
async function record(...endings: Partial<LoggedCommand>[]) {
  const folder = temporaryFolder();
  const recorder = new Recorder(
    {
      root: folder,
      artifactsDir: folder,
      trackers: {},
      distros: ['debian'],
      shard: null,
    },
    () => import('../../../framework/vitest/allure.ts'),
  );
  const commands = endings.map((ending, index): LoggedCommand => ({
    number: index + 1,
    host: 'client',
    kind: 'command',
    command: 'useradd',
    startedAt: 1,
    durationMs: 1,
    exitCode: null,
    signal: null,
    timedOut: false,
    stdout: '',
    stderr: '',
    ...ending,
  }));
  const result: TestResult = {
    distro: 'debian',
    file: 'a.test.ts',
    titles: ['a'],
    topology: 'client',
    tier: null,
    importance: 'medium',
    tickets: [],
    outcome: 'passed',
    reason: null,
    failures: [],
    startedAt: 1,
    durationMs: 1,
    commands,
  };
  recorder.addTest(result);
  await recorder.flush();
  return { folder, error: recorder.writeError };
}

test('only a command that exited without a crash gets a green tick', { timeout: 60_000 }, async () => {
  const { folder } = await record(
    { exitCode: 9 },
    { signal: 'SIGSEGV', crash: 'SIGSEGV' },
    { signal: 'SIGTERM' },
    { exitCode: 0, crash: 'SIGABRT' },
    { signal: 'SIGKILL', timedOut: true },
    {},
  );

  const [name = ''] = readdirSync(join(folder, 'allure-results'));
  const { steps } = JSON.parse(readFileSync(join(folder, 'allure-results', name), 'utf8')) as AllureResult;
  expect(steps.map(({ status, parameters }) => `${status}: ${parameters[0]?.value}`)).toEqual([
    'passed: exited with 9',
    'failed: was killed by SIGSEGV',
    'failed: was killed by SIGTERM',
    'failed: exited with 0; a program that it ran died of SIGABRT',
    'broken: timed out',
    'broken: did not finish',
  ]);
});

test('an Allure that cannot be loaded is named, and JUnit is still written', async () => {
  vi.doMock('../../../framework/vitest/allure.ts', () => Promise.reject(new Error('Cannot find package')));
  onTestFinished(() => vi.doUnmock('../../../framework/vitest/allure.ts'));

  const { folder, error } = await record();

  expect(error?.message).toMatch(/^Allure, which makes the HTML report, could not be loaded/);
  expect(error?.message).not.toContain('artifacts folder');
  expect(readdirSync(folder)).toContain('junit.xml');
});
