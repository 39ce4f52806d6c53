import type {
  Reporter,
  SerializedError,
  TestCase,
  TestModule,
  TestProject,
  TestRunEndReason,
  TestSpecification,
} from 'vitest/node';
import { Date } from '../common/clock.ts';
import { Collector } from '../vitest/collector.ts';
import { Progress } from '../reports/progress.ts';
import { Recorder } from '../reports/recorder.ts';
import { type Broker, startBroker } from '../runner/broker.ts';
import type { RunSettings } from '../runner/settings.ts';
import { messageOf } from '../transport/errors.ts';
import { EXIT } from './exit-status.ts';
import { Verdict } from './verdict.ts';

interface Run {
  readonly broker: Broker;
  readonly collector: Collector;
  readonly verdict: Verdict;
}

/** Does under plain vitest what the command does around a run: serves the workers, records, sets the status. */
export class PlainReporter implements Reporter {
  /** The projects whose tests need hosts. vitest may run others beside them. */
  readonly projects: Set<TestProject> = new Set();
  readonly #settings: RunSettings;
  #run: Run | null = null;

  constructor(settings: RunSettings) {
    this.#settings = settings;
  }

  /** Each run in watch mode gets a broker of its own, so that it sees an edited Containerfile or source tree. */
  async onTestRunStart(specifications: readonly TestSpecification[]): Promise<void> {
    const projects = [...this.projects].filter((own) =>
      specifications.some(({ project }) => project === own),
    );
    if (projects.length === 0) return;
    const settings = this.#settings;
    const distros = projects.map(({ name }) => name);
    const recorder = new Recorder({ ...settings, distros, shard: null, startedAt: Date.now() });
    // Standard output is vitest's, and may be read by a program.
    const progress = new Progress(process.stderr, { verbose: settings.verbose, shared: true });
    const verdict = new Verdict(recorder, progress, { root: settings.root, showsTests: false });
    const collector = new Collector(() => true);
    collector.listener = verdict;
    const broker = await startBroker(settings, { onEvent: (event) => verdict.onEvent(event) });
    for (const project of projects) project.provide('shadowTestBroker', broker.socket);
    this.#run = { broker, collector, verdict };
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
    if (this.#run === null) return;
    const { broker, collector, verdict } = this.#run;
    this.#run = null;
    if (reason === 'interrupted') collector.stop('gave up');
    collector.onTestRunEnd(modules, errors);
    await broker.close().catch((error: unknown) => verdict.fail(messageOf(error), EXIT.infrastructure));
    const status = await verdict.conclude();
    if (status !== EXIT.passed) process.exitCode = status;
  }

  #collectorFor({ project }: TestModule): Collector | undefined {
    return this.projects.has(project) ? this.#run?.collector : undefined;
  }
}
