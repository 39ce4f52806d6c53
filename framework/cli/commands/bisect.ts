import { resolve } from 'node:path';

import { UsageError } from '../../common/errors.ts';
import { changesBetween, type Pair, stateOf } from '../../reports/comparison/changes.ts';
import { explainBreak } from '../../reports/comparison/render.ts';
import { renderFailure, testTitle } from '../../reports/summary.ts';
import { indent, plural, printable } from '../../reports/text.ts';
import { describeCommit, findFirstBad, isAncestor, type Judgement } from '../../source/bisection.ts';
import { isBuildFailure } from '../../source/build-log.ts';
import { commitOf } from '../../source/revision.ts';
import { EXIT } from '../exit-status.ts';
import { type Arguments, lastValue } from '../flags.ts';
import {
  type JudgedRun,
  prepareTrial,
  requiredValue,
  runOnCommit,
  type Trial,
} from '../judging/revision-runs.ts';
import { picksOf, withLastConditions } from '../selection/last-failed.ts';
import { narrowTo } from '../selection/picks.ts';
import { toSettings } from '../settings.ts';
import { watchSignals } from '../signals.ts';

const EXPLAINED_TESTS = 5;

/** A run on the way ended without a verdict, and has said why. */
class StoppedError extends Error {
  readonly status: number;

  constructor(status: number) {
    super('The search was stopped.');
    this.status = status;
  }
}

/** Finds the first commit on which a selected test fails that passes on `--good`. */
export async function bisect(given: Arguments): Promise<number> {
  const args = withLastConditions(given);
  const source = resolve(requiredValue('bisect', args, 'source'));
  const [goodRef, badRef] = [requiredValue('bisect', args, 'good'), lastValue(args, 'bad') ?? 'HEAD'];
  toSettings(args);
  const [good, bad] = [await commitOf(source, goodRef), await commitOf(source, badRef)];
  if (good === bad || !(await isAncestor(source, good, bad))) {
    throw new UsageError(
      `--good=${goodRef} is not an earlier commit in the history of ${badRef}. "git merge-base" finds one that both have.`,
    );
  }
  try {
    await search(await prepareTrial(args, watchSignals()), source, { good, bad });
    return EXIT.passed;
  } catch (error) {
    if (!(error instanceof StoppedError)) throw error;
    console.log(error.message);
    return error.status;
  }
}

async function search(whole: Trial, source: string, range: { good: string; bad: string }): Promise<void> {
  const { good, regressions } = await findRegressions(whole, source, range);
  const trial = narrowed(
    whole,
    regressions.map(({ after }) => after),
  );
  const brokenAt = new Map([[range.bad, regressions]]);

  const { commit, suspects } = await findFirstBad(
    source,
    range,
    async (next, remaining): Promise<Judgement> => {
      const run = await tryCommit(trial, source, next, `${plural(remaining, 'commit')} in question`);
      const changes = run && changesBetween(good, run);
      if (changes) brokenAt.set(next, changes.broken);
      const isUntested = changes === null || changes.noLongerRun.length > 0;
      const judgement = changes?.broken.length ? 'bad' : isUntested ? 'skip' : 'good';
      const why = changes === null ? 'it does not build' : 'a test does not run on it';
      console.log(
        judgement === 'skip' ? `This commit is skipped, because ${why}.` : `This commit is ${judgement}.`,
      );
      return judgement;
    },
  );

  const broken = brokenAt.get(commit) ?? [];
  const names = new Set(broken.map(({ after }) => testTitle(after)));
  const later = regressions.map(({ after }) => testTitle(after)).filter((name) => !names.has(name));
  console.log(['', ...broken.slice(0, EXPLAINED_TESTS).map(explainBreak)].join('\n'));
  if (later.length > 0)
    console.log(`Another commit broke these, so search for them alone:\n${indent(later.join('\n'))}\n`);
  if (suspects.length > 0) {
    const described = await Promise.all(suspects.map((suspect) => describeCommit(source, suspect)));
    console.log(
      `The fault may also have come with a commit that was skipped:\n${indent(printable(described.join('\n')))}\n`,
    );
  }
  const title = suspects.length > 0 ? 'First commit known to be bad' : 'First bad commit';
  console.log(`${title}: ${printable(await describeCommit(source, commit))}`);
}

/** Runs both ends of the range, and gives the tests that pass on the one and fail on the other. */
async function findRegressions(
  trial: Trial,
  source: string,
  range: { good: string; bad: string },
): Promise<{ good: JudgedRun; regressions: Pair[] }> {
  const bad = await tryCommit(trial, source, range.bad, 'the bad end');
  if (bad === null) throw new UsageError('The commit of --bad does not build. Name one that does.');
  const withState = (state: string): JudgedRun['tests'] =>
    bad.tests.filter((test) => stateOf(test) === state);
  // Where nothing fails, the user is asking when a known bug came.
  const failing = withState('failed').length > 0 ? withState('failed') : withState('known-bug');
  if (failing.length === 0)
    throw new UsageError(
      `No selected test fails on ${range.bad}. Uncommitted changes are not part of it; "compare" judges those.`,
    );

  const good = await tryCommit(narrowed(trial, failing), source, range.good, 'the good end');
  if (good === null) throw new UsageError('The commit of --good does not build. Name one that does.');
  const regressions = changesBetween(good, { tests: failing }).broken;
  if (regressions.length === 0)
    throw new UsageError(`None of the failing tests passes on ${range.good}. Give --good an earlier commit.`);
  return { good, regressions };
}

/** The results on a commit, or `null` when it does not build. */
async function tryCommit(
  trial: Trial,
  source: string,
  commit: string,
  why: string,
): Promise<JudgedRun | null> {
  console.log(`\nTrying ${printable(await describeCommit(source, commit))} (${why})`);
  const run = await runOnCommit(trial, commit, `bisect/${commit.slice(0, 12)}`);
  if (run.status === EXIT.passed || run.status === EXIT.failed) return run;
  if (run.status === EXIT.interrupted) throw new StoppedError(run.status);
  if (run.unavailable.some(({ reason }) => isBuildFailure(reason))) return null;
  for (const test of run.tests.filter(({ outcome }) => outcome === 'failed'))
    console.log(renderFailure(test));
  throw new StoppedError(run.status);
}

function narrowed(trial: Trial, tests: JudgedRun['tests']): Trial {
  return { ...trial, request: narrowTo(trial.request, picksOf(tests)) };
}
