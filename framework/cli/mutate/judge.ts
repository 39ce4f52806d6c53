import { basename } from 'node:path';

import { performance } from '../../common/clock.ts';
import { excerpt, InfrastructureError } from '../../common/errors.ts';
import { type FaultVerdict, type TestName, titleOf } from '../../reports/mutants/verdicts.ts';
import { describeFailure, groupBy } from '../../reports/result.ts';
import { isBuildFailure } from '../../source/build-log.ts';
import { type Fault, withFault } from '../../source/mutants/fault.ts';
import type { SourceFiles } from '../../source/tree.ts';
import type { RunRequest } from '../../vitest/request.ts';
import { failuresAmong, picksOf } from '../selection/last-failed.ts';
import { narrowTo } from '../selection/picks.ts';
import { type Bench, breakdownsOf, type Round } from './bench.ts';
import type { SurveyedTest } from './survey.ts';

/** A tree as it is, and with its probes. Faults are planted in the latter, since the tests were surveyed on it. */
export interface Sources {
  /** The user's files. */
  readonly originals: SourceFiles;
  /** Those with probes. */
  readonly probed: SourceFiles;
}

/** Finds out whether the tests notice a fault. */
export class Judge {
  readonly #bench: Bench;
  readonly #request: RunRequest;
  readonly #sources: Sources;
  #tests: readonly SurveyedTest[];

  constructor(bench: Bench, request: RunRequest, sources: Sources, tests: readonly SurveyedTest[]) {
    this.#bench = bench;
    this.#request = request;
    this.#sources = sources;
    this.#tests = tests;
  }

  /** Runs the tests that reach a fault, until one fails twice in a row. */
  async judge(fault: Fault): Promise<FaultVerdict> {
    const tests = likeliestFirst(this.#tests, fault);
    if (tests.length === 0) return { status: 'NoCoverage', testsRun: 0, durationMs: 0 };
    const began = performance.now();
    const request = narrowTo(this.#request, tests);
    const round = await this.#bench.run(withFault(this.#sources.probed, this.#sources.originals, fault), {
      ...request,
      options: { ...request.options, bail: 1, retry: 1 },
    });
    const durationMs = Math.round(performance.now() - began);
    return { ...verdictOf(round, tests.length), testsRun: round.tests.length, durationMs };
  }

  /**
   * Runs tests that have caught faults without any, and gives those that fail. Such a test may need one that was
   * not selected, or the machine may have changed since the survey. It catches nothing from now on.
   */
  async disqualify(killers: readonly TestName[]): Promise<TestName[]> {
    if (killers.length === 0) return [];
    const round = await this.#bench.run(this.#sources.probed, narrowTo(this.#request, killers));
    const [breakdown] = breakdownsOf(round);
    if (breakdown !== undefined) throw new InfrastructureError(breakdown);
    const failed = new Set(failuresAmong(round.tests).map(titleOf));
    const hasFailed = (test: TestName): boolean => failed.has(titleOf(test)) || failed.has(test.file);
    this.#tests = this.#tests.filter((test) => !hasFailed(test));
    return killers.filter(hasFailed);
  }
}

/** What a round says of its fault. Only one in which all of the `expected` tests ran can let it survive. */
export function verdictOf(
  round: Round,
  expected: number,
): Pick<FaultVerdict, 'status' | 'killer' | 'reason'> {
  const failed = round.tests.find((test) => test.outcome === 'failed' && !test.infrastructure);
  if (failed) {
    const reason = excerpt(failed.failures.map(describeFailure).at(-1) ?? '');
    return { status: 'Killed', killer: picksOf([failed]).at(-1) as TestName, reason };
  }
  const [reason] = breakdownsOf(round);
  if (reason !== undefined)
    return { status: isBuildFailure(reason) ? 'CompileError' : 'RuntimeError', reason };
  if (round.tests.length >= expected) return { status: 'Survived' };
  return { status: 'RuntimeError', reason: `only ${round.tests.length} of its ${expected} tests ran` };
}

/** The tests that reach a fault. Files that are named after its program come first, and then those with quick tests. */
export function likeliestFirst(tests: readonly SurveyedTest[], { path, probe }: Fault): SurveyedTest[] {
  const program = basename(path, '.c');
  const reaching = tests.filter(({ probes }) => probes.includes(probe));
  return [...groupBy(reaching, ({ file }) => file)]
    .map(([file, own]) => ({
      own,
      isNamed: Number(file.split(/[/.]/).includes(program)),
      meanMs: own.reduce((sum, { durationMs }) => sum + durationMs, 0) / own.length,
    }))
    .sort((one, other) => other.isNamed - one.isNamed || one.meanMs - other.meanMs)
    .flatMap(({ own }) => own);
}
