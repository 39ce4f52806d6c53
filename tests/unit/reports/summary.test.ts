import { expect, test } from 'vitest';
import { emptyResults, type TestResult } from '../../../framework/reports/result.ts';
import { remarks, renderFailure, renderSummary } from '../../../framework/reports/summary.ts';

function knownBug(distro: string, ticket: string) {
  const result = { distro, outcome: 'known-bug', knownBug: { ticket, outcome: 'seen' }, durationMs: 1 };
  return result as TestResult;
}

test('the terminal counts a long list of known bugs, and the report names each', () => {
  const tests = [1, 1, 2, 3, 4, 5, 6].map((number) => knownBug('many', `gh#${number}`));
  const results = { ...emptyResults(['many', 'few']), tests: [...tests, knownBug('few', 'gh#7')] };

  expect(renderSummary(results).split('\n\n')[0]?.split('\n')).toEqual([
    '6 known bugs on many (7 tests); the "report" command lists them',
    'Known bug on few: gh#7 (1 test)',
  ]);
  expect(remarks(results)).toHaveLength(7);
  expect(remarks(results)[0]).toBe('Known bug on many: gh#1 (2 tests)');
});

test('the last command of a failure shows both ends of each stream', () => {
  const lines = (name: string) => Array.from({ length: 100 }, (_, index) => `${name} ${index}\n`).join('');
  const last = { number: 1, host: 'client', kind: 'command', command: 'pwck', exitCode: 2, signal: null };
  const commands = [{ ...last, durationMs: 1, stdout: lines('out'), stderr: lines('err') }];
  const failed = { distro: 'debian', file: 'a.test.ts', titles: ['a'], failures: [], commands };

  const text = renderFailure(failed as unknown as TestResult);

  expect(text).toMatch(/out 0\n[^]*out 99\n.*err 0\n[^]*84 lines left out[^]*err 99\n/);
  expect(text).not.toContain('err 50');
});
