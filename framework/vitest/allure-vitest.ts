// allure-vitest's reporter expects to run inside vitest, where it slows each worker and writes only when the
// run ends. It has no public way to take one finished test, so this file hands it objects that look like
// vitest's. tests/unit/reports/allure.test.ts names each assumption that this rests on.
import type { RuntimeMessage } from 'allure-js-commons/sdk';
import type { ReporterRuntime, Writer } from 'allure-js-commons/sdk/reporter';
import AllureVitestReporter from 'allure-vitest/reporter';
import type { RunnerTask } from 'vitest';
import type { Vitest } from 'vitest/node';

/** What allure-vitest reads of a finished test. */
export interface FinishedTest {
  /** The absolute path of its file. */
  readonly filepath: string;
  /** The names of its `describe` blocks, then its own. */
  readonly titles: readonly string[];
  /** Its labels, steps and attachments. */
  readonly messages: readonly RuntimeMessage[];
  /** How it ended, in vitest's terms. */
  readonly result: {
    readonly state: 'pass' | 'fail' | 'skip';
    readonly startTime: number;
    readonly duration: number;
    readonly errors: readonly object[];
  };
}

/** Returns a function that has allure-vitest turn one test into a result, and pass it to `writer` at once. */
export function allureVitest(resultsDir: string): (test: FinishedTest, writer: Writer) => void {
  const reporter = new AllureVitestReporter({ resultsDir });
  reporter.onInit({ projects: [] } as unknown as Vitest);
  const runtime = reporter['allureReporterRuntime'] as ReporterRuntime;

  return ({ filepath, titles, messages, result }, writer) => {
    runtime.writer = writer;
    const task = {
      type: 'test',
      name: titles.at(-1),
      suite: titles.slice(0, -1).reduce<object | undefined>((suite, name) => ({ name, suite }), undefined),
      file: { filepath },
      meta: { allureRuntimeMessages: messages },
      result,
    };
    reporter.handleTask(task as unknown as RunnerTask);
  };
}
