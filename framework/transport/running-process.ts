import { clearTimeout, performance, setTimeout } from '../common/clock.ts';
import type { Ending } from './connection.ts';
import type { IdleShell } from './idle-shell.ts';
import { type Outcome, outputLimitError } from './output.ts';

// After a kill, a daemon that left the process group may still hold the output open.
const DRAIN_MS = 1000;

/** What a running process needs from its host, and its limits. */
export interface ProcessContext {
  /** The command line, for messages. */
  readonly command: string;
  /** When the caller asked for it, by `performance.now()`. */
  readonly startedAt: number;
  /** Milliseconds until it is killed; 0 is no limit. */
  readonly timeoutMs: number;
  /** The most bytes that it may print. */
  readonly maxBuffer: number;
  /** Signals a process group. */
  signal(pid: number, signal: string): Promise<void>;
  /** Rejects when the host is gone. */
  ping(): Promise<void>;
}

/** A started command: gathers its output and holds it to its limits. */
export class RunningProcess {
  /** The shell that became the command. */
  readonly shell: IdleShell;
  /** Settles when the command has ended. */
  readonly outcome: Promise<Outcome>;
  /** Hears each piece of output. */
  onChunk: (chunk: Buffer, stream: 'stdout' | 'stderr') => void = () => {};
  readonly #context: ProcessContext;
  readonly #chunks: Record<'stdout' | 'stderr', Buffer[]> = { stdout: [], stderr: [] };
  #size = 0;
  #stopped: 'timeout' | Error | null = null;
  #ended = false;

  constructor(shell: IdleShell, context: ProcessContext) {
    this.shell = shell;
    this.#context = context;
    for (const stream of ['stdout', 'stderr'] as const) {
      shell.channel[stream].on('data', (chunk: Buffer) => this.#receive(chunk, stream)).resume();
    }
    this.outcome = this.#finish();
    this.outcome.catch(() => {});
  }

  /** What it has printed so far. */
  printed(stream: 'stdout' | 'stderr'): Buffer {
    return Buffer.concat(this.#chunks[stream]);
  }

  /** Signals its process group, unless it has ended. */
  async signal(signal: string): Promise<void> {
    if (!this.#ended) await this.#context.signal(this.shell.pid, signal);
  }

  /** Kills it. The outcome is then a timeout, or the given error. */
  async stop(reason: 'timeout' | Error): Promise<void> {
    if (this.#ended || this.#stopped) return;
    this.#stopped = reason;
    try {
      await this.#context.signal(this.shell.pid, 'SIGKILL');
    } catch (error) {
      // A frozen host looks like a timeout at first.
      if (reason === 'timeout' && error instanceof Error) this.#stopped = error;
    }
    const timer = setTimeout(() => this.shell.channel.close(), DRAIN_MS);
    await this.outcome.catch(() => {});
    clearTimeout(timer);
  }

  #receive(chunk: Buffer, stream: 'stdout' | 'stderr'): void {
    const { command, maxBuffer } = this.#context;
    this.#size += chunk.length;
    if (this.#size > maxBuffer) return void this.stop(outputLimitError(command, maxBuffer));
    this.#chunks[stream].push(chunk);
    this.onChunk(chunk, stream);
  }

  async #finish(): Promise<Outcome> {
    const { timeoutMs, startedAt } = this.#context;
    const timer = timeoutMs > 0 ? setTimeout(() => void this.stop('timeout'), timeoutMs) : undefined;
    let ending: Ending;
    try {
      ending = await this.shell.channel.ended;
    } finally {
      this.#ended = true;
      clearTimeout(timer);
    }
    const durationMs = performance.now() - startedAt;
    if (this.#stopped instanceof Error) throw this.#stopped;
    const timedOut = this.#stopped === 'timeout';
    // When a container is stopped, sshd can outlive the command just long enough to report it.
    if (!timedOut && (ending.signal === 'SIGKILL' || ending.signal === 'SIGTERM')) await this.#context.ping();
    return {
      ...(timedOut ? { exitCode: null, signal: 'SIGKILL' } : ending),
      timedOut,
      stdout: this.printed('stdout'),
      stderr: this.printed('stderr'),
      durationMs,
    };
  }
}
