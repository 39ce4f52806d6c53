import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { renderJunit } from '../../../framework/reports/junit.ts';
import { renderMarkdown } from '../../../framework/reports/markdown.ts';
import { mergeRuns } from '../../../framework/reports/merge.ts';
import { latestRun } from '../../../framework/reports/run-file.ts';
import { renderSummary } from '../../../framework/reports/summary.ts';
import { parseXml } from '../../harness/support/xml.ts';

// Commit cda21ea wrote this file. It has every kind of line and every outcome. Do not edit or regenerate it.
const read = () => mergeRuns(latestRun(fileURLToPath(new URL('released', import.meta.url))));

test('a results file of the first release is read whole', () => {
  const { distros, facts, unavailable, errors, tests } = read();

  expect(distros).toEqual(['debian', 'broken']);
  expect(facts).toMatchObject([{ distro: 'debian', software: 'shadow 4.17.5' }]);
  expect(unavailable).toMatchObject([{ distro: 'broken', reason: expect.stringContaining('no-such-image') }]);
  expect(errors).toEqual([expect.stringContaining('nobody waited')]);
  expect(tests.slice(0, 5).map(({ reason }) => reason)).toEqual(Array(5).fill('broken could not start'));
  expect(tests.slice(5)).toMatchObject([
    {
      titles: ['useradd', 'adds a user'],
      outcome: 'passed',
      tier: 0,
      tickets: ['gh#835'],
      notes: ['a note'],
    },
    {
      outcome: 'failed',
      commands: [{ input: 'in\n', exitCode: 7, stderr: 'bad\udcff\n' }],
      failures: [{ name: 'CommandError', frames: ['old.test.ts:13:3'] }],
      artifacts: { folder: 'debian/old.fails-5967d3' },
    },
    { outcome: 'skipped', reason: expect.stringContaining('no such program') },
    { outcome: 'known-bug', knownBug: { ticket: 'gh#1', outcome: 'seen' } },
    { outcome: 'passed', knownBug: { ticket: 'gh#1', outcome: 'fixed' } },
  ]);
});

test('the reports are made from it', () => {
  const results = read();
  const junit = renderJunit(results);

  expect(renderSummary(results)).toMatch(/gh#1 no longer shows[^]*\n2 passed, 1 failed, 7 skipped$/);
  expect(renderMarkdown(results)).toContain('fails: Command #1 exited with 7');
  expect(parseXml(junit, 'testsuites')).toMatchObject([
    { tests: '12', failures: '1', errors: '2', skipped: '7' },
  ]);
  expect(junit).toContain('stderr | bad\\xff');
});
