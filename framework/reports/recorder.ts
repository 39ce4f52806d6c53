import { join, relative } from 'node:path';
import { InfrastructureError, messageOf } from '../common/errors.ts';
import { cannotLoadAllure, cannotWrite } from './artifacts.ts';
import { renderJunit } from './junit.ts';
import { junitName, pruneEarlierRuns } from './prune.ts';
import { replaceFile } from '../common/replace-file.ts';
import { emptyResults, type RunResults, sourceOf, type TestResult } from './result.ts';
import {
  appendLine,
  applyLine,
  createRun,
  type RunHeader,
  type RunLine,
  type StoredRun,
} from './run-file.ts';

/** Writes one Allure result. `source` is the tree that `--source` built. */
export type AllureWriter = (test: TestResult, source: string | null) => void;

/** Loads the code that writes Allure's results. */
export type LoadAllure = () => Promise<{
  readonly allureWriter: (
    run: StoredRun,
    root: string,
    trackers: RecorderOptions['trackers'],
  ) => AllureWriter;
}>;

/** What the recorder needs to know of a run. */
export interface RecorderOptions extends Pick<RunHeader, 'distros' | 'shard' | 'flags'> {
  /** The project's folder. */
  readonly root: string;
  /** When the run began, if later than this process. */
  readonly startedAt?: number;
  /** Where the results go. */
  readonly artifactsDir: string;
  /** Link templates by tracker. */
  readonly trackers: Readonly<Record<string, string>>;
}

/** Keeps a run's results, and writes each into the artifacts folder as it arrives. */
export class Recorder {
  /** Everything so far. Only failed tests keep their commands here; the files have them all. */
  readonly results: RunResults;
  /** The first failure to write. The run goes on, and must not end with status 0. */
  writeError: Error | null = null;
  readonly #run: StoredRun;
  readonly #loadAllure: LoadAllure;
  readonly #openAllure: () => Promise<AllureWriter>;
  #allure: Promise<AllureWriter> | undefined;

  /** Throws when the artifacts folder cannot be written, before any test has run. */
  constructor(
    { root, artifactsDir, trackers, distros, shard, flags, startedAt }: RecorderOptions,
    loadAllure: LoadAllure,
  ) {
    this.results = emptyResults(distros);
    try {
      this.#run = createRun(artifactsDir, { distros, shard, flags }, startedAt);
      pruneEarlierRuns(this.#run);
    } catch (error) {
      throw cannotWrite(artifactsDir, error);
    }
    this.#loadAllure = loadAllure;
    this.#openAllure = async () => {
      const { allureWriter } = await loadAllure().catch((error: unknown) => {
        throw cannotLoadAllure(error);
      });
      return allureWriter(this.#run, root, trackers);
    };
  }

  /** Records something that is not a test. */
  add(line: Exclude<RunLine, { type: 'test' }>): void {
    applyLine(this.results, line);
    this.#attempt(() => appendLine(this.#run, line));
  }

  /** Loads Allure while the first hosts start. Earlier it would slow the worker, and later the run's end. */
  expectTests(): void {
    // A failure is reported with the first test.
    this.#loadAllure().catch(() => {});
  }

  /** Records a test. In the files, its artifacts are relative to the artifacts folder, which may move. */
  addTest(test: TestResult): void {
    this.results.tests.push(test.outcome === 'failed' ? test : { ...test, commands: [] });
    const { artifacts } = test;
    const stored = artifacts
      ? { ...test, artifacts: { ...artifacts, folder: relative(this.#run.artifactsDir, artifacts.folder) } }
      : test;
    this.#attempt(() => appendLine(this.#run, { type: 'test', ...stored }));
    const source = sourceOf(this.results, test.distro);
    this.#allure ??= this.#openAllure();
    this.#allure.then((write) => write(stored, source)).catch((error: unknown) => this.#allureFailed(error));
  }

  /** Waits for the Allure results, and writes the JUnit file. */
  async flush(): Promise<void> {
    await Promise.allSettled([this.#allure]);
    const path = join(this.#run.artifactsDir, junitName(this.#run.header.shard));
    this.#attempt(() => replaceFile(path, renderJunit(this.results)));
  }

  #attempt(write: () => void): void {
    try {
      write();
    } catch (error) {
      this.#fail(error);
    }
  }

  #allureFailed(error: unknown): void {
    if (error instanceof InfrastructureError) this.writeError ??= error;
    else if (error instanceof Error && 'syscall' in error) this.#fail(error);
    else this.writeError ??= new InfrastructureError(`Allure could not record a test: ${messageOf(error)}`);
  }

  #fail(error: unknown): void {
    this.writeError ??= cannotWrite(this.#run.artifactsDir, error);
  }
}
