import { inspect } from 'node:util';

import { UsageError } from '../common/errors.ts';

/** A test whose body is over, as a topology's `judge` sees it. */
export interface FinishedTest {
  /** Its name, with those of its `describe` blocks. */
  readonly name: string;
  /** Its file, relative to the project. */
  readonly file: string;
  /** How its body and its own hooks went. */
  readonly status: 'passed' | 'failed';
  /** The message of each error that they threw. */
  readonly failures: readonly string[];
}

/** A new status for a test. None makes a test pass. */
export interface Verdict {
  /** `skipped` has no effect after a crash, a failed check or undo step, or a failed restore. */
  readonly status: 'failed' | 'skipped';
  /** What the reports say about it. */
  readonly reason: string;
}

/** Calls a topology's `judge`. Throws if that fails the test, and gives the reason if it wants the test skipped. */
export async function askJudge(topology: string, judge: () => unknown): Promise<string | null> {
  const verdict = (await judge()) as Partial<Verdict> | null | undefined;
  if (verdict === undefined || verdict === null) return null;
  const { status, reason } = verdict;
  if (typeof reason === 'string' && reason.trim() !== '') {
    if (status === 'skipped') return reason;
    if (status === 'failed') throw new Error(reason);
  }
  throw new UsageError(
    `The judge of the topology ${topology} must return nothing, or a status 'failed' or 'skipped' with a reason, ` +
      `not ${inspect(verdict)}.`,
  );
}
