import type { RunEvent } from '../../reports/record.ts';
import { type EditedRun, EditedRuns, type RunWatcher } from '../../run/edited-runs.ts';
import { onAbort } from '../../run/signals.ts';
import type { SourceFiles } from '../../source/tree.ts';
import type { RunRequest } from '../../vitest/request.ts';
import { compileFaults, type RuledOut } from './faults/compile.ts';
import type { Fault } from './faults/fault.ts';
import { probesIn } from './faults/probes.ts';
import { titleOf } from './report/verdicts.ts';

/** What one run on the bench gave. */
export interface Round extends EditedRun {
  /** The probes that each test reached, by its title. A test that damaged its host has no entry. */
  readonly reached: ReadonlyMap<string, ReadonlySet<number>>;
}

/** Runs tests on sources with probes and faults, and asks the compiler about faults. */
export class Bench {
  readonly #runs: EditedRuns;
  readonly #interruption: AbortSignal;

  private constructor(runs: EditedRuns, interruption: AbortSignal) {
    this.#runs = runs;
    this.#interruption = interruption;
  }

  /** Opens a bench. Nothing is started before the first run. */
  static async open(request: RunRequest, interruption: AbortSignal): Promise<Bench> {
    return new Bench(await EditedRuns.open(request, interruption), interruption);
  }

  /** The file with the programs of the last build that succeeded. */
  get programsFile(): string | undefined {
    return this.#runs.lastBuild?.overlay.programsFile;
  }

  /** Builds the files and runs the request's tests. After Ctrl-C it throws the signal's reason. */
  async run(files: SourceFiles, request: RunRequest, watcher: RunWatcher = {}): Promise<Round> {
    const reached = new Map<string, Set<number>>();
    const onEvent = (event: RunEvent): void => {
      watcher.onEvent?.(event);
      if (event.type !== 'executed') return;
      const title = titleOf({ file: event.file, name: event.test });
      reached.set(title, new Set([...(reached.get(title) ?? []), ...probesIn(event.functions.join())]));
    };
    return { ...(await this.#runs.run(files, request, { ...watcher, onEvent })), reached };
  }

  /** Asks the compiler which faults it can rule out. After Ctrl-C it throws the signal's reason. */
  async compile(originals: SourceFiles, faults: readonly Fault[]): Promise<RuledOut> {
    const compiling = async (): Promise<RuledOut> => {
      const build = this.#runs.lastBuild ?? (await this.#runs.build(originals));
      return compileFaults(await build.builder(), originals, faults);
    };
    const interruption = this.#interruption;
    interruption.throwIfAborted();
    let withdraw = (): void => {};
    const interrupted = new Promise<never>((_, reject) => {
      withdraw = onAbort(interruption, () => reject(interruption.reason));
    });
    return Promise.race([compiling(), interrupted]).finally(() => withdraw());
  }

  /** Removes all that the bench started. */
  close(): Promise<void> {
    return this.#runs.close();
  }
}

/** What the engine or a host has done wrong in a round, which makes its passes say too little. */
export function breakdownsOf({ tests, errors }: Round): string[] {
  const broken = tests.filter(({ infrastructure }) => infrastructure);
  return [
    ...errors,
    ...broken.map(({ failures: [first], reason }) => first?.message ?? reason ?? 'a host broke'),
  ];
}
