import { AsyncLocalStorage } from 'node:async_hooks';

import { TestEndedError } from '../common/errors.ts';
import type { RunningProcess } from '../transport/running-process.ts';
import { CallTracker } from './call-tracker.ts';
import type { CommandLog } from './command-log.ts';
import { CrashWatch } from './crash-watch.ts';
import { UndoStack } from '../common/undo-stack.ts';

// vitest lets a body run on after its timeout. It shares its roles with the teardown, which must still
// work, so the two are told apart by their async context.
const tearingDown = new AsyncLocalStorage<Lease>();

/** An artifact that a role or utility offers. */
export interface ArtifactSource {
  /** Its name, starting with the host's. */
  readonly name: string;
  /** Gives its content, or `null` when there is none. */
  readonly produce: () => Promise<string | Uint8Array | null>;
}

/** One test's right to use its hosts, and all that it gathers on them. */
export class Lease {
  /** The commands. */
  readonly log: CommandLog;
  /** What must be undone before restore. */
  readonly undo: UndoStack = new UndoStack();
  /** What must hold when the body is over. */
  readonly checks: (() => unknown)[] = [];
  /** The artifacts on offer. */
  readonly artifacts: ArtifactSource[] = [];
  /** Lines for the reports. */
  readonly notes: string[] = [];
  /** The crashes of its commands. */
  readonly crashWatch: CrashWatch;
  /** The functions of a source build that ran meanwhile, or `null` when no host counts them. */
  executed: string[] | null = null;
  /** Whether anything has been asked of the hosts under it. */
  isUsed: boolean = false;
  /** Its calls on the hosts. */
  readonly calls: CallTracker = new CallTracker();
  readonly #endOfCalls = this.calls.beginStretch('the test');
  readonly #forgotten: Error[] = [];
  readonly #commands = new Set<Promise<RunningProcess>>();
  #open = true;

  constructor(log: CommandLog) {
    this.log = log;
    this.crashWatch = new CrashWatch(log);
  }

  /** Runs an action, and notes a call in it that was not awaited. `what` names the action in the message. */
  async awaitingAll<T>(what: string, action: () => T): Promise<Awaited<T>> {
    const endStretch = this.calls.beginStretch(what);
    let hasFailed = true;
    try {
      const result = await action();
      hasFailed = false;
      return result;
    } finally {
      this.#forgotten.push(...(await endStretch(hasFailed)));
    }
  }

  /** An error for each stretch of the test, its hooks included, in which a call was not awaited. */
  async forgottenAwaits(hasFailed: boolean): Promise<Error[]> {
    return [...this.#forgotten, ...(await this.#endOfCalls(hasFailed))];
  }

  /** Runs each check once, in order, and gives all that they threw. */
  async runChecks(): Promise<unknown[]> {
    const steps = new UndoStack();
    for (const check of this.checks.splice(0).reverse()) steps.push(check);
    return steps.unwind();
  }

  /** Throws once the test has ended, except within `asTeardown`. */
  assertOpen(): void {
    this.isUsed = true;
    if (this.#open || tearingDown.getStore() === this) return;
    throw new TestEndedError(
      'The test has ended, and its hosts may serve another. Await every call in a test.',
    );
  }

  /** Remembers a command until it ends. */
  watch(starting: Promise<RunningProcess>): void {
    const forget = (): void => void this.#commands.delete(starting);
    this.#commands.add(starting);
    starting.then((process) => process.outcome).then(forget, forget);
  }

  /** Refuses the test any further work. */
  close(): void {
    this.#open = false;
  }

  /** Kills the commands that are still running. */
  async killCommands(): Promise<void> {
    if (this.#commands.size === 0) return;
    const reason = new TestEndedError('The command was killed because its test had ended.');
    await Promise.allSettled([...this.#commands].map(async (starting) => (await starting).stop(reason)));
  }

  /** Runs work that may use the hosts although the lease is closed. */
  async asTeardown<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await tearingDown.run(this, work);
    } finally {
      // While it is enabled, every promise in the process pays for it.
      tearingDown.disable();
    }
  }
}
