import type {
  Reporter,
  SerializedError,
  TestCase,
  TestModule,
  TestProject,
  TestRunEndReason,
  TestSpecification,
} from 'vitest/node';

import { Collector, type ResultListener } from './collector.ts';

/** The harness's side of one run under plain vitest. */
export interface PlainRun {
  /** Where workers reach the main process. */
  readonly brokerSocket: string;
  /** Who hears the results. */
  readonly listener: ResultListener;
  /** Cleans up, and gives the exit status. */
  finish(): Promise<number>;
}

/** Begins a run on these distros. */
export type BeginRun = (distros: readonly string[]) => Promise<PlainRun>;

/** Does under plain vitest what the command does around a run: serves the workers, records, sets the status. */
export class PlainReporter implements Reporter {
  /** The projects whose tests need hosts. vitest may run others beside them. */
  readonly projects: Set<TestProject> = new Set();
  readonly #begin: BeginRun;
  #run: (PlainRun & { readonly collector: Collector }) | null = null;

  constructor(begin: BeginRun) {
    this.#begin = begin;
  }

  /** Each run in watch mode begins anew, so that it sees an edited Containerfile or source tree. */
  async onTestRunStart(specifications: readonly TestSpecification[]): Promise<void> {
    const projects = [...this.projects].filter((own) =>
      specifications.some(({ project }) => project === own),
    );
    if (!projects[0]) return;
    const run = await this.#begin(projects.map(({ name }) => name));
    const collector = new Collector(projects[0].config.root, () => true);
    collector.listener = run.listener;
    for (const project of projects) project.provide('shadowTestBroker', run.brokerSocket);
    this.#run = { ...run, collector };
  }

  /** {@inheritDoc Collector.onTestModuleCollected} */
  onTestModuleCollected(module: TestModule): void {
    this.#collectorFor(module)?.onTestModuleCollected(module);
  }

  /** {@inheritDoc Collector.onTestCaseReady} */
  onTestCaseReady(test: TestCase): void {
    this.#collectorFor(test.module)?.onTestCaseReady(test);
  }

  /** {@inheritDoc Collector.onTestCaseResult} */
  onTestCaseResult(test: TestCase): void {
    this.#collectorFor(test.module)?.onTestCaseResult(test);
  }

  /** {@inheritDoc Collector.onTestModuleEnd} */
  onTestModuleEnd(module: TestModule): void {
    this.#collectorFor(module)?.onTestModuleEnd(module);
  }

  /** Cleans up. To vitest a distro that cannot start is only skipped tests, so the status is set here. */
  async onTestRunEnd(
    modules: readonly TestModule[],
    errors: readonly SerializedError[],
    reason: TestRunEndReason,
  ): Promise<void> {
    const run = this.#run;
    if (run === null) return;
    this.#run = null;
    if (reason === 'interrupted') run.collector.stop('gave up');
    run.collector.onTestRunEnd(modules, errors);
    const status = await run.finish();
    if (status !== 0) process.exitCode = status;
  }

  #collectorFor({ project }: TestModule): Collector | undefined {
    return this.projects.has(project) ? this.#run?.collector : undefined;
  }
}
