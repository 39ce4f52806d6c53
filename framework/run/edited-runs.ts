import { UsageError } from '../common/errors.ts';
import type { Progress } from '../reports/progress.ts';
import type { RunEvent } from '../reports/record.ts';
import { describeFailure, type TestResult } from '../reports/result.ts';
import { type Broker, startBroker } from '../runner/broker.ts';
import type { SourceBuild } from '../source/build.ts';
import type { SourceFiles } from '../source/tree.ts';
import type { RunRequest } from '../vitest/request.ts';
import { VitestRun } from '../vitest/vitest-run.ts';
import { onAbort } from './signals.ts';

/** What one run gave. */
export interface EditedRun {
  /** The results of its tests. */
  readonly tests: readonly TestResult[];
  /** What went wrong outside them, such as the build. */
  readonly errors: readonly string[];
}

/** Who hears of a run as it goes. */
export interface RunWatcher {
  /** Shows the tests. */
  readonly progress?: Progress;
  /** Hears each result, and says whether the run can stop there. */
  readonly isOver?: (test: TestResult) => boolean;
  /** Hears the rest. */
  readonly onEvent?: (event: RunEvent) => void;
}

/** Runs tests on one version of the sources after another. The engine and the compiler stay up, and hosts are new. */
export class EditedRuns {
  /** The last build that succeeded. */
  lastBuild: SourceBuild | undefined;
  readonly #broker: Broker;
  readonly #sources: { files: SourceFiles };
  readonly #interruption: AbortSignal;

  private constructor(broker: Broker, sources: { files: SourceFiles }, interruption: AbortSignal) {
    this.#broker = broker;
    this.#sources = sources;
    this.#interruption = interruption;
  }

  /** Nothing is started before the first run. */
  static async open({ settings }: RunRequest, interruption: AbortSignal): Promise<EditedRuns> {
    const sources = { files: new Map() as SourceFiles };
    return new EditedRuns(await startBroker(settings, () => sources.files), sources, interruption);
  }

  /** Builds the files and runs the request's tests, with no reports. After Ctrl-C it throws the signal's reason. */
  async run(files: SourceFiles, request: RunRequest, watcher: RunWatcher): Promise<EditedRun> {
    const [broker, interruption] = [this.#broker, this.#interruption];
    interruption.throwIfAborted();
    const tests: TestResult[] = [];
    const errors: string[] = [];
    let run: VitestRun | undefined;
    let misuse: string | undefined;
    broker.listen({
      onEvent(event) {
        if (interruption.aborted) return;
        watcher.onEvent?.(event);
        if (event.type === 'error') errors.push(event.text);
        if (event.type !== 'unavailable') return;
        errors.push(event.reason);
        if (event.usage) misuse = event.reason;
        run?.stop('gave up');
      },
    });
    this.#sources.files = files;
    broker.beginRound();
    run = await VitestRun.open(request, { brokerSocket: broker.socket, reporters: [] });
    const withdraw = onAbort(interruption, () => {
      run.stop('interrupted');
      broker.hurry();
    });
    try {
      const stranded = await run.run({
        onTest(test) {
          tests.push(test);
          watcher.progress?.test(test);
          if (watcher.isOver?.(test)) run.stop('gave up');
        },
        onFile: (ofFile) => watcher.progress?.file(ofFile),
        onUnhandled: (failure) => errors.push(describeFailure(failure)),
        onDeclared() {},
        onLog() {},
      });
      errors.push(...stranded.map((file) => `${file} did not run, because its worker process ended.`));
    } finally {
      withdraw();
      await run.close();
    }
    await broker.endRound();
    this.lastBuild = [...broker.builds.values()][0] ?? this.lastBuild;
    interruption.throwIfAborted();
    if (misuse !== undefined) throw new UsageError(misuse);
    return { tests, errors };
  }

  /** Builds the files, and runs nothing. */
  async build(files: SourceFiles): Promise<SourceBuild> {
    this.#sources.files = files;
    this.#broker.beginRound();
    await this.#broker.prepare();
    return (this.lastBuild = [...this.#broker.builds.values()][0] as SourceBuild);
  }

  /** Removes all that was started. */
  close(): Promise<void> {
    return this.#broker.close();
  }
}
