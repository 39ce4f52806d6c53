import { constants } from 'node:os';

import { clearTimeout, setTimeout } from '../common/clock.ts';
import { encode, StreamDecoder } from './bytes.ts';
import type { CommandOptions, CommandResult, RemoteProcess } from './command.ts';
import { excerpt, UsageError } from '../common/errors.ts';
import { describeEnding } from './command-error.ts';
import { DEFAULT_TIMEOUT_MS } from './output.ts';
import type { RunningProcess } from './running-process.ts';

const WAIT_FOR_TIMEOUT_MS = 10_000;
// `waitFor` searches all unread output. After each this many characters of it, it pauses 1 ms between searches.
const CHARACTERS_PER_PAUSE_MS = 200_000;

/** The output that `waitFor` awaited did not come. */
export class WaitError extends Error {
  override name: string = 'WaitError';
}

/** What an interactive process needs from its test. */
export interface InteractiveContext {
  /** Names it in messages, as in "Command #3 (passwd)". */
  readonly title: string;
  /** Whether it runs on a pty. */
  readonly onTerminal: boolean;
  /** How many times longer than usual its host takes. */
  readonly slowness?: number;
  /** Throws once the test has ended. */
  assertOpen(): void;
  /** Hears the text that the test types, and the name of each signal that it sends. */
  onSend(text: string): void;
  /** Its result once it has ended; a failure throws unless `reject` is false. */
  result(reject: boolean | undefined): Promise<CommandResult>;
}

type OutputListener = (text: string, stream: 'stdout' | 'stderr') => void;

/** A background process or a terminal, as a test holds it. */
export class InteractiveProcess implements RemoteProcess {
  readonly pid: number;
  readonly #process: RunningProcess;
  readonly #context: InteractiveContext;
  readonly #listeners = new Set<OutputListener>();
  readonly #waiters = new Set<() => void>();
  readonly #decoders = { stdout: new StreamDecoder(), stderr: new StreamDecoder() };
  /** Output that nobody has asked for as text yet. */
  readonly #undecoded: (readonly [chunk: Buffer, stream: 'stdout' | 'stderr'])[] = [];
  #text = '';
  #consumed = 0;

  constructor(process: RunningProcess, context: InteractiveContext) {
    this.pid = process.shell.pid;
    this.#process = process;
    this.#context = context;
    process.onChunk = (chunk, stream) => {
      this.#undecoded.push([chunk, stream]);
      if (this.#listeners.size > 0) this.#decode();
      for (const waiter of this.#waiters) waiter();
    };
    for (const stream of ['stdout', 'stderr'] as const) process.onChunk(process.printed(stream), stream);
  }

  get output(): string {
    this.#decode();
    return this.#text;
  }

  onOutput(listener: OutputListener): void {
    this.#decode();
    this.#listeners.add(listener);
  }

  async waitFor(expected: string | RegExp, options: { readonly timeout?: number } = {}): Promise<string> {
    this.#context.assertOpen();
    const { timeout = WAIT_FOR_TIMEOUT_MS * (this.#context.slowness ?? 1) } = options;
    let timer: NodeJS.Timeout | undefined;
    let pause: NodeJS.Timeout | undefined;
    let onOutput = (): void => {};
    try {
      return await new Promise<string>((resolve, reject) => {
        const search = (): boolean => {
          pause = undefined;
          const text = this.#waiters.has(onOutput) ? this.#consume(expected) : null;
          if (text === null) return false;
          this.#waiters.delete(onOutput);
          resolve(text);
          return true;
        };
        const searchOrFail = (what: string): void => {
          if (!this.#waiters.has(onOutput) || search()) return;
          const awaited = typeof expected === 'string' ? JSON.stringify(expected) : String(expected);
          const screen = excerpt(this.output).replaceAll('\r\n', '\n') || '(nothing)';
          reject(new WaitError(`${this.#context.title} ${what} ${awaited}. It showed:\n${screen}`));
        };
        onOutput = () => {
          const pauseMs = (this.output.length - this.#consumed) / CHARACTERS_PER_PAUSE_MS;
          if (pauseMs < 1) search();
          else pause ??= setTimeout(search, pauseMs);
        };
        this.#waiters.add(onOutput);
        search();
        if (timeout > 0) timer = setTimeout(() => searchOrFail(`did not within ${timeout} ms show`), timeout);
        this.#process.outcome.then(
          (outcome) => searchOrFail(`${describeEnding(outcome)} without showing`),
          reject,
        );
      });
    } finally {
      clearTimeout(timer);
      clearTimeout(pause);
      this.#waiters.delete(onOutput);
    }
  }

  send(data: string | Uint8Array): void {
    this.#context.assertOpen();
    if (typeof data === 'string') this.#context.onSend(data);
    this.#process.shell.channel.stdin.write(encode(data));
  }

  sendLine(text: string): void {
    this.send(`${text}\n`);
  }

  end(): void {
    this.#context.assertOpen();
    if (this.#context.onTerminal) this.send('\u0004');
    else this.#process.shell.channel.stdin.end();
  }

  async kill(signal: string = 'SIGTERM'): Promise<void> {
    this.#context.assertOpen();
    const name = signal.startsWith('SIG') ? signal : `SIG${signal}`;
    if (!Object.hasOwn(constants.signals, name)) {
      throw new UsageError(`${JSON.stringify(signal)} is no signal. Give a name such as "SIGTERM".`);
    }
    this.#context.onSend(`\n${name}\n`);
    await this.#process.signal(name);
  }

  async wait(options: Pick<CommandOptions, 'reject' | 'timeout'> = {}): Promise<CommandResult> {
    this.#context.assertOpen();
    const { timeout = DEFAULT_TIMEOUT_MS } = options;
    this.#process.stopWaitingForChildren();
    const timer = timeout > 0 ? setTimeout(() => void this.#process.stop('timeout'), timeout) : undefined;
    try {
      return await this.#context.result(options.reject);
    } finally {
      clearTimeout(timer);
    }
  }

  #decode(): void {
    for (const [chunk, stream] of this.#undecoded.splice(0)) {
      const text = this.#decoders[stream].write(chunk);
      this.#text += text;
      for (const listener of this.#listeners) listener(text, stream);
    }
  }

  #consume(expected: string | RegExp): string | null {
    const unread = this.output.slice(this.#consumed);
    let end: number;
    if (typeof expected === 'string') {
      if (!unread.includes(expected)) return null;
      end = unread.indexOf(expected) + expected.length;
    } else {
      // A copy, since a global pattern remembers where it last matched.
      const match = new RegExp(expected).exec(unread);
      if (!match) return null;
      end = match.index + match[0].length;
    }
    this.#consumed += end;
    return unread.slice(0, end);
  }
}
