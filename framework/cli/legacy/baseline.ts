import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

import { InfrastructureError, messageOf, UsageError } from '../../common/errors.ts';
import { replaceFile } from '../../common/replace-file.ts';
import { fullName, OUTSIDE_TESTS, type TestResult } from '../../reports/result.ts';
import { plural } from '../../reports/text.ts';
import type { KnownBug } from '../../runner/known-bug.ts';
import { parseList, readListFile } from '../../source/legacy/lists.ts';
import { EXIT } from '../exit-status.ts';
import { type Arguments, lastValue } from '../flags.ts';

const HEADING = '# The shell tests that "shadow-test legacy --baseline" expects to fail.';

/** Any failure of the script will do, also for want of a program. A crash never does. */
const EXPECTED_FAILURE: KnownBug = {
  ticket: 'baseline#expected',
  versions: '*',
  symptom: [{ message: 'Command #' }, { exitCode: 126 }, { exitCode: 127 }],
};

/** A file with the tests that are expected to fail, one on each line. */
export class Baseline {
  /** Whether the file is yet to be written. */
  readonly isNew: boolean;
  readonly #file: string;
  readonly #paths: ReadonlySet<string>;

  constructor(file: string) {
    this.#file = file;
    this.isNew = !existsSync(file);
    const entries = this.isNew ? [] : parseList(readListFile(file, '--baseline'));
    const odd = entries.find(({ path }) => !/^[^\s/]+\/\S+$/.test(path));
    if (odd) throw new UsageError(`--baseline: ${file}:${odd.line} is not the path of a test.`);
    this.#paths = new Set(entries.map(({ path }) => path));
  }

  /** The tracker that makes the reports link to the file. */
  get trackers(): Record<string, string> {
    return { baseline: `${pathToFileURL(this.#file).href}#{id}` };
  }

  /** The known bug of a test that is expected to fail. */
  markersOf(path: string): { knownBug?: KnownBug } {
    return this.#paths.has(path) ? { knownBug: EXPECTED_FAILURE } : {};
  }

  /** Writes these results into the file, and says what it holds. Tests that did not run keep their lines. */
  update(results: readonly TestResult[]): string {
    const paths = new Set(this.#paths);
    for (const test of results.filter((each) => fullName(each) !== OUTSIDE_TESTS)) {
      if (test.outcome === 'passed') paths.delete(fullName(test));
      else if (test.outcome === 'failed') paths.add(fullName(test));
    }
    try {
      replaceFile(this.#file, [HEADING, ...[...paths].sort(), ''].join('\n'));
    } catch (error) {
      throw new InfrastructureError(`--baseline: cannot write ${this.#file}: ${messageOf(error)}`);
    }
    return `Wrote ${this.#file}, which expects ${plural(paths.size, 'test')} to fail.`;
  }
}

/** The file of `--baseline`, or `null`. */
export function baselineOf(args: Arguments): Baseline | null {
  const file = lastValue(args, 'baseline');
  return file === undefined ? null : new Baseline(resolve(file));
}

/** Writes the file of `--baseline` if it is new, or if the user asks. A run that broke down says too little. */
export function keepBaseline(args: Arguments, run: { status: number; tests: readonly TestResult[] }): void {
  const baseline = baselineOf(args);
  if (baseline && (baseline.isNew || args.flags.has('update-baseline')) && run.status <= EXIT.failed)
    console.error(baseline.update(run.tests));
}
