import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';

import { UsageError } from '../../common/errors.ts';
import { changesBetween, type Pair } from '../../reports/comparison/changes.ts';
import {
  type Comparison,
  renderComparison,
  renderComparisonMarkdown,
} from '../../reports/comparison/render.ts';
import { type UnreachedLine, unreachedAmong } from '../../reports/comparison/unreached.ts';
import { annotationsFor } from '../../reports/github.ts';
import { replaceFile } from '../../common/replace-file.ts';
import { fullName } from '../../reports/result.ts';
import { renderFailure } from '../../reports/summary.ts';
import { changedLines } from '../../source/changed-lines.ts';
import { commitOf, readTreeAt } from '../../source/revision.ts';
import { readSourceTree } from '../../source/tree.ts';
import { EXIT } from '../exit-status.ts';
import { type Arguments, lastValue } from '../flags.ts';
import { writeJson } from '../json-output.ts';
import {
  type JudgedRun,
  prepareTrial,
  requiredValue,
  runOnCommit,
  runOnTree,
} from '../judging/revision-runs.ts';
import { artifactsDirOf, toSettings } from '../settings.ts';
import { watchSignals } from '../signals.ts';

const SUMMARY = 'compare.md';

/** Runs the selected tests on the tree and on `--base`, and fails only for what the change broke. */
export async function compare(given: Arguments): Promise<number> {
  const source = resolve(requiredValue('compare', given, 'source'));
  const ref = requiredValue('compare', given, 'base');
  const { artifactsDir, gcov } = toSettings(given);
  const json = lastValue(given, 'json');
  if (given.flags.has('json') && json === undefined)
    throw new UsageError('"compare" needs a file after --json.');
  const commit = await commitOf(source, ref);
  const base = commit.startsWith(ref) ? commit : `${ref} (${commit})`;
  // The verdict of an earlier comparison must not pass for that of one which stops early.
  for (const file of [join(artifactsDir, SUMMARY), ...(json === undefined ? [] : [resolve(json)])])
    rmSync(file, { force: true });

  const isBareAffected = given.flags.get('affected')?.length === 0;
  const args = isBareAffected ? { ...given, flags: new Map(given.flags).set('affected', [commit]) } : given;
  const trial = await prepareTrial(args, watchSignals());
  const files = readSourceTree(source);

  console.log('Running the tests on the tree.');
  const after = await runOnTree(trial);
  if (!hasVerdict(after)) return giveUp('the tree', after);
  console.log(`\nRunning the tests on ${base}.`);
  const before = await runOnCommit(trial, commit, 'base');
  if (!hasVerdict(before)) return giveUp('the base', before);

  const changed = gcov ? changedLines(await readTreeAt(source, commit, files), files) : null;
  return report(args, {
    ...changesBetween(before, after),
    base,
    newErrors: after.errors.filter(
      (error) => !before.errors.some((old) => firstLine(old) === firstLine(error)),
    ),
    unreached: changed && readUnreached(changed, artifactsDir),
  });
}

function report(args: Arguments, comparison: Comparison): number {
  const { broken, fixed, newErrors } = comparison;
  const annotations = annotationsFor(broken.map(({ after }) => after));
  console.log(['', ...annotations, renderComparison(comparison)].join('\n'));
  replaceFile(join(artifactsDirOf(args), SUMMARY), renderComparisonMarkdown(comparison));
  if (args.flags.has('json')) writeJson(args, { broken: namesOf(broken), fixed: namesOf(fixed) });
  return broken.length + newErrors.length > 0 ? EXIT.failed : EXIT.passed;
}

function hasVerdict({ status }: JudgedRun): boolean {
  return status === EXIT.passed || status === EXIT.failed;
}

function giveUp(which: string, { status, tests }: JudgedRun): number {
  if (status === EXIT.interrupted) return status;
  for (const test of tests.filter(({ outcome }) => outcome === 'failed')) console.log(renderFailure(test));
  console.log(`Nothing was compared, because the run on ${which} has no verdict.`);
  return status;
}

function readUnreached(
  changed: Map<string, Map<number, string>>,
  artifactsDir: string,
): UnreachedLine[] | null {
  const lcov = join(artifactsDir, 'coverage/lcov.info');
  return existsSync(lcov) ? unreachedAmong(changed, readFileSync(lcov, 'utf8')) : null;
}

function namesOf(pairs: readonly Pair[]): string[] {
  return [...new Set(pairs.map(({ after }) => fullName(after)))];
}

function firstLine(text: string): string {
  return text.replace(/\n.*/s, '');
}
