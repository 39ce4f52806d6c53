import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { isDeepStrictEqual } from 'node:util';

/** What vitest would start a worker with. */
export interface Assignment {
  /** The module that makes a process vitest's worker. */
  readonly entrypoint: string;
  /** Its variables. */
  readonly env: Partial<NodeJS.ProcessEnv>;
  /** Its flags for Node. */
  readonly execArgv: readonly string[];
}

/** What a worker needs to start a `client` container before it has a test. */
export interface HeadStart {
  /** Where it reaches the main process. */
  readonly brokerSocket: string;
  /** The distro's label. */
  readonly distro: string;
  /** Whether the run has `--privileged`. */
  readonly privileged: boolean;
}

/** What the early worker is sent. Without an assignment it ends. */
export type EarlyMessage = { readonly headStart: HeadStart } | { readonly assignment: Assignment | null };

let waiting: { child: ChildProcess; execArgv: readonly string[] } | null = null;

/**
 * Starts the run's first worker before vitest is imported, so that the two load side by side.
 * Node's flags cannot change later, so they are those that vitest is expected to choose.
 */
export function startEarlyWorker(): void {
  const mode = process.env['NODE_ENV'] === 'production' ? 'production' : 'development';
  const execArgv = [
    '--experimental-import-meta-resolve',
    '--require',
    join(createRequire(import.meta.url).resolve('vitest/package.json'), '../suppress-warnings.cjs'),
    ...['node', mode].flatMap((condition) => ['--conditions', condition]),
  ];
  // Modules read these as they load.
  const env = { ...process.env, TEST: 'true', VITEST: 'true', FORCE_TTY: isatty(1) ? 'true' : '' };
  const options = { env, execArgv, stdio: 'pipe', serialization: 'advanced' } as const;
  const child = fork(new URL('worker/early.js', import.meta.url), options);
  waiting = { child, execArgv };
  const forget = (): void => void (waiting = null);
  child.on('error', forget).on('exit', forget);
  process.on('exit', () => waiting?.child.kill('SIGKILL'));
}

/** Has the early worker start a host. */
export function giveHeadStart(headStart: HeadStart): void {
  if (waiting) tell(waiting.child, { headStart });
}

/** Ends the early worker if vitest has not taken it. The broker waits for it to remove its host. */
export function dismissEarlyWorker(): void {
  if (waiting) tell(waiting.child, { assignment: null });
}

/** Makes the early worker vitest's. Gives `null` when there is none that can serve. */
export async function takeEarlyWorker(assignment: Assignment): Promise<ChildProcess | null> {
  if (waiting === null) return null;
  const { child, execArgv } = waiting;
  waiting = null;
  if (!isDeepStrictEqual(execArgv, assignment.execArgv)) {
    tell(child, { assignment: null });
    return null;
  }
  return new Promise((resolve) => {
    child.once('message', () => resolve(child)).once('exit', () => resolve(null));
    tell(child, { assignment });
  });
}

function tell(child: ChildProcess, message: EarlyMessage): void {
  child.send(message);
}
