import type { UserConsoleLog } from 'vitest';
import type { Reporter, SerializedError, TestCase, TestModule } from 'vitest/node';
import { chosenTests, recordOf, resultOfTest, resultsOfSuites, titlesOf } from './from-vitest.ts';
import type { TestRecord } from './record.ts';
import type { TestResult } from './result.ts';

/** Hears a run's results as they come. */
export interface ResultListener {
  /** A test ended. */
  onTest(test: TestResult): void;
  /** A file ended, with these results. */
  onFile(tests: readonly TestResult[]): void;
  /** A test wrote to the console. */
  onLog(text: string): void;
  /** Something was thrown outside any test, or a worker died. */
  onUnhandled(error: SerializedError): void;
}

interface OpenFile {
  readonly waiting: Map<TestCase, string[]>;
  readonly results: TestResult[];
}

/** The vitest reporter that turns tasks into `TestResult`s, each exactly once. */
export class Collector implements Reporter {
  /** Set when the run is cancelled. What does not pass from then on was cut short, and is no result. */
  cancelled: boolean = false;
  /** Set when it is cancelled for want of hosts. The failure that lost them may still be on its way. */
  keepsFailures: boolean = false;
  /** Who is told. */
  listener: ResultListener | null = null;
  readonly #files = new Map<TestModule, OpenFile>();
  readonly #isSelected: (record: TestRecord) => boolean;
  #failures = 0;
  #hasBailed = false;

  /** `isSelected` is for tests declared with vitest's own `test`, which a filter can only skip. */
  constructor(isSelected: (record: TestRecord) => boolean) {
    this.#isSelected = isSelected;
  }

  /** Notes the tests to expect. Tests of one name are numbered, or reports would take them for retries. */
  onTestModuleCollected(module: TestModule): void {
    const seen = new Map<string, number>();
    const waiting = new Map<TestCase, string[]>();
    for (const test of chosenTests(module).filter((each) => this.#isSelected(recordOf(each)))) {
      const copy = (seen.get(test.fullName) ?? 0) + 1;
      seen.set(test.fullName, copy);
      waiting.set(test, titlesOf(test).with(-1, copy === 1 ? test.name : `${test.name} (${copy})`));
    }
    this.#files.set(module, { waiting, results: [] });
  }

  /** Reports a test. */
  onTestCaseResult(test: TestCase): void {
    const file = this.#files.get(test.module);
    const titles = file?.waiting.get(test);
    if (!file || !titles) return;
    file.waiting.delete(test);
    const result = resultOfTest(test, titles);
    this.#report(file, result);
    if (result.outcome === 'failed' && ++this.#failures === test.project.vitest.config.bail)
      this.#hasBailed = true;
  }

  /** Reports the tests that vitest passed over, and errors of the file itself. */
  onTestModuleEnd(module: TestModule): void {
    const file: OpenFile = this.#files.get(module) ?? { waiting: new Map(), results: [] };
    this.#files.delete(module);
    for (const [test, titles] of file.waiting) this.#report(file, resultOfTest(test, titles));
    for (const result of resultsOfSuites(module)) this.#report(file, result);
    if (file.results.length > 0) this.listener?.onFile(file.results);
  }

  /** Closes the files whose worker died. */
  onTestRunEnd(_modules: unknown, errors: readonly SerializedError[]): void {
    for (const module of this.#files.keys()) this.onTestModuleEnd(module);
    if (!this.cancelled) for (const error of errors) this.listener?.onUnhandled(error);
  }

  /** Passes on what tests print. */
  onUserConsoleLog(log: UserConsoleLog): void {
    this.listener?.onLog(log.content);
  }

  #report(file: OpenFile, result: TestResult): void {
    const counts = result.outcome === 'passed' || (this.keepsFailures && result.outcome === 'failed');
    if ((this.cancelled || this.#hasBailed) && !counts) return;
    file.results.push(result);
    this.listener?.onTest(result);
  }
}
