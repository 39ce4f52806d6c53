import { clearTimeout, performance, setTimeout } from '../common/clock.ts';
import type { Ending } from './connection.ts';
import type { IdleShell } from './idle-shell.ts';
import { type Outcome, outputLimitError } from './output.ts';

// After a kill, a daemon that left the process group may still hold the output open.
const DRAIN_MS = 1000;
// How long the children of a command that has exited may still add to its output.
const GRACE_MS = 1000;
// Output that waits for a slow link arrives in full packets, and is at most a pipe and an SSH window.
const BACKLOG_PACKET_BYTES = 4096;
const MOST_BACKLOG_BYTES = 8_000_000;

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
  /** Is called with each piece of output. */
  onChunk: (chunk: Buffer, stream: 'stdout' | 'stderr') => void = () => {};
  readonly #context: ProcessContext;
  readonly #chunks: Record<'stdout' | 'stderr', Buffer[]> = { stdout: [], stderr: [] };
  #size = 0;
  #stopped: 'timeout' | Error | null = null;
  /** How and when the process itself ended. Its children may live on. */
  #exit: { readonly ending: Ending; readonly at: number } | null = null;
  #hasOutcome = false;
  #isChannelOpen = true;
  #beginGrace = (): void => {};
  #graceTimer: NodeJS.Timeout | undefined;

  constructor(shell: IdleShell, context: ProcessContext) {
    this.shell = shell;
    this.#context = context;
    for (const stream of ['stdout', 'stderr'] as const) {
      shell.channel[stream].on('data', (chunk: Buffer) => this.#receive(chunk, stream)).resume();
    }
    const closed = (): void => void (this.#isChannelOpen = false);
    shell.channel.ended.then(closed, closed);
    this.outcome = this.#finish();
    this.outcome.catch(() => {});
  }

  /** What it has printed so far. */
  printed(stream: 'stdout' | 'stderr'): Buffer {
    const whole = Buffer.concat(this.#chunks[stream]);
    this.#chunks[stream] = [whole];
    return whole;
  }

  /** Lets the outcome come soon after the process exits, even if a child of it keeps the output open. */
  stopWaitingForChildren(): void {
    this.#beginGrace();
  }

  /** Signals its process group, unless it has ended and no child holds its output. */
  async signal(signal: string): Promise<void> {
    if (this.#isChannelOpen) await this.#context.signal(this.shell.pid, signal);
  }

  /** Kills it. The outcome is then a timeout or the given error, unless it had exited by itself. */
  async stop(reason: 'timeout' | Error): Promise<void> {
    if (this.#hasOutcome || this.#stopped) return;
    if (this.#exit && reason === 'timeout') return this.#beginGrace();
    if (!this.#exit) this.#stopped = reason;
    await this.#kill();
  }

  async #kill(): Promise<void> {
    try {
      await this.#context.signal(this.shell.pid, 'SIGKILL');
    } catch (error) {
      // A frozen host looks like a timeout at first.
      if (this.#stopped === 'timeout' && error instanceof Error) this.#stopped = error;
    }
    const timer = setTimeout(() => this.shell.channel.close(), DRAIN_MS);
    await this.outcome.catch(() => {});
    clearTimeout(timer);
  }

  #receive(chunk: Buffer, stream: 'stdout' | 'stderr'): void {
    const { command, maxBuffer } = this.#context;
    this.#size += chunk.length;
    if (this.#hasOutcome) {
      // A child's output is read and dropped, since closing the channel would kill the child with SIGPIPE.
      if (this.#size > maxBuffer) this.shell.channel.close();
    } else if (this.#size <= maxBuffer) {
      this.#chunks[stream].push(chunk);
      this.onChunk(chunk, stream);
    } else if (!this.#stopped) {
      this.#stopped = outputLimitError(command, maxBuffer);
      void this.#kill();
    }
  }

  async #finish(): Promise<Outcome> {
    const { timeoutMs, startedAt } = this.#context;
    const timer = timeoutMs > 0 ? setTimeout(() => void this.stop('timeout'), timeoutMs) : undefined;
    let ending: Ending;
    try {
      ending = await Promise.race([this.shell.channel.ended, this.#exitAndGrace()]);
    } finally {
      this.#hasOutcome = true;
      clearTimeout(timer);
      clearTimeout(this.#graceTimer);
    }
    const durationMs = (this.#exit?.at ?? performance.now()) - startedAt;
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

  /** Resolves when the process has exited and its children have had their time to print. */
  async #exitAndGrace(): Promise<Ending> {
    const graceBegun = new Promise<void>((resolve) => (this.#beginGrace = resolve));
    const ending = await (this.shell.channel.exited ?? this.shell.channel.ended);
    this.#exit = { ending, at: performance.now() };
    await graceBegun;
    if (this.#hasOutcome) return ending;
    await new Promise((resolve) => (this.#graceTimer = setTimeout(resolve, GRACE_MS)));
    await this.#awaitBacklog();
    return ending;
  }

  /** On a slow link the command's own output may still be under way. A round trip without any shows it is in. */
  async #awaitBacklog(): Promise<void> {
    const limit = this.#size + MOST_BACKLOG_BYTES;
    let before: number;
    do {
      before = this.#size;
      await this.#context.ping();
    } while (this.#size - before >= BACKLOG_PACKET_BYTES && this.#size < limit && !this.#hasOutcome);
  }
}
