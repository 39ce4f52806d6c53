import { clearTimeout, performance, setTimeout } from '../common/clock.ts';
import { encode } from './bytes.ts';
import type { Connection } from './connection.ts';
import { InfrastructureError } from '../common/errors.ts';
import { type IdleShell, newMarker, openShell } from './idle-shell.ts';
import { DEFAULT_MAX_BUFFER, type Outcome, outputLimitError } from './output.ts';

const STATUS_DIGITS = 3;

/**
 * One long-lived shell for the harness's own work. It needs no new login, so it still answers after a
 * test has broken the account files. Requests take turns.
 */
export class ServiceShell {
  readonly #connection: Connection;
  readonly #marker = newMarker();
  #shell: Promise<IdleShell> | null = null;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** The running shell. One that has died is replaced. */
  current(): Promise<IdleShell> {
    if (this.#shell) return this.#shell;
    const opening = openShell(this.#connection, 'cd / && exec /bin/sh -s');
    const forget = (): void => {
      if (this.#shell === opening) this.#shell = null;
    };
    opening
      .then(({ channel }) => {
        channel.stdout.resume();
        channel.stderr.resume();
        return channel.ended;
      })
      .then(forget, forget);
    return (this.#shell = opening);
  }

  /** Runs one complete command in the shell itself. It must not read standard input. */
  request(command: string, timeoutMs: number): Promise<Outcome> {
    const outcome = this.#turn.then(async () => this.#exchange(await this.current(), command, timeoutMs));
    this.#turn = outcome.then(
      () => {},
      () => {},
    );
    return outcome;
  }

  async #exchange(shell: IdleShell, command: string, timeoutMs: number): Promise<Outcome> {
    const { channel } = shell;
    const started = performance.now();
    const stdout = new Frame(this.#marker, STATUS_DIGITS);
    const stderr = new Frame(this.#marker, 0);
    let timer: NodeJS.Timeout | undefined;
    const end = await new Promise<'done' | 'closed' | 'timeout' | 'limit'>((resolve) => {
      const onData = (frame: Frame) => (chunk: Buffer) => {
        frame.add(chunk);
        if (stdout.complete && stderr.complete) resolve('done');
        else if (frame.size > DEFAULT_MAX_BUFFER) resolve('limit');
      };
      channel.stdout.on('data', onData(stdout));
      channel.stderr.on('data', onData(stderr));
      this.#onClose(shell, () => resolve('closed'));
      if (timeoutMs > 0) timer = setTimeout(() => resolve('timeout'), timeoutMs);
      const trailer = `printf '${this.#marker}%0${STATUS_DIGITS}d' $?; printf ${this.#marker} >&2`;
      channel.stdin.write(encode(`${command}\n${trailer}\n`));
    });
    clearTimeout(timer);
    channel.stdout.removeAllListeners('data');
    channel.stderr.removeAllListeners('data');

    if (end === 'closed') {
      await channel.ended;
      throw new InfrastructureError("The harness's shell on the host was killed while it was working.");
    }
    if (end !== 'done') this.#abandon(shell);
    if (end === 'limit') throw outputLimitError(command.slice(0, 200), DEFAULT_MAX_BUFFER);
    return {
      exitCode: end === 'done' ? Number(stdout.trailer) : null,
      signal: null,
      timedOut: end === 'timeout',
      stdout: stdout.body(),
      stderr: stderr.body(),
      durationMs: performance.now() - started,
    };
  }

  // One subscription per shell: one per request would keep every answer alive as long as the shell.
  readonly #closeListeners = new WeakMap<IdleShell, { notify: () => void; closed: boolean }>();

  #onClose(shell: IdleShell, notify: () => void): void {
    const known = this.#closeListeners.get(shell);
    if (known?.closed) return notify();
    if (known) return void (known.notify = notify);
    const listener = { notify, closed: false };
    const close = (): void => {
      listener.closed = true;
      listener.notify();
    };
    this.#closeListeners.set(shell, listener);
    shell.channel.ended.then(close, close);
  }

  #abandon(shell: IdleShell): void {
    this.#shell = null;
    shell.channel.close();
    this.request(`kill -KILL -${shell.pid}`, 0).catch(() => {});
  }
}

/** One stream's answer to a request: anything, then the marker and a trailer of fixed length. */
class Frame {
  size = 0;
  complete = false;
  trailer = '';
  readonly #chunks: Buffer[] = [];
  readonly #marker: string;
  readonly #endLength: number;
  #last = '';

  constructor(marker: string, trailerLength: number) {
    this.#marker = marker;
    this.#endLength = marker.length + trailerLength;
  }

  add(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.size += chunk.length;
    const end = chunk.toString('latin1', Math.max(0, chunk.length - this.#endLength));
    this.#last = (this.#last + end).slice(-this.#endLength);
    this.complete = this.#last.length === this.#endLength && this.#last.startsWith(this.#marker);
    this.trailer = this.#last.slice(this.#marker.length);
  }

  body(): Buffer {
    return Buffer.concat(this.#chunks, this.size - (this.complete ? this.#endLength : 0));
  }
}
