import { Date } from '../common/clock.ts';
import { decode, encode } from '../transport/bytes.ts';
import type { LoggedCommand } from '../transport/command.ts';
import { messageOf } from '../common/errors.ts';
import type { Outcome } from '../transport/output.ts';

// The log travels to the reporters with every test, so it keeps only the ends of long output.
const KEPT_BYTES: Readonly<Record<LoggedCommand['kind'], number>> = {
  command: 64_000,
  background: 64_000,
  terminal: 64_000,
  query: 4000,
};

/** The numbered commands of one test, across all its hosts. */
export class CommandLog {
  /** The entries, in the order they began. */
  readonly commands: LoggedCommand[] = [];
  readonly #onFinished: (command: LoggedCommand) => void;

  constructor(onFinished: (command: LoggedCommand) => void = () => {}) {
    this.#onFinished = onFinished;
  }

  /** Adds the entry of a command that is about to start. */
  begin(
    host: string,
    kind: LoggedCommand['kind'],
    command: string,
    input?: string | Uint8Array,
  ): LoggedCommand {
    const entry: LoggedCommand = {
      number: this.commands.length + 1,
      host,
      kind,
      command,
      startedAt: Date.now(),
      ...(input !== undefined && { input: shorten(encode(input), kind) }),
      exitCode: null,
      signal: null,
      timedOut: false,
      stdout: '',
      stderr: '',
      durationMs: 0,
    };
    this.commands.push(entry);
    return entry;
  }

  /** Records how a command ended. */
  finish(entry: LoggedCommand, outcome: Outcome): void {
    const { stdout, stderr } = outcome;
    Object.assign(entry, outcome, {
      stdout: shorten(stdout, entry.kind),
      stderr: shorten(stderr, entry.kind),
    });
    this.#onFinished(entry);
  }

  /** Records why a command has no result, with what it had printed. */
  fail(entry: LoggedCommand, error: unknown, printed?: Pick<Outcome, 'stdout' | 'stderr'>): void {
    entry.error = messageOf(error);
    const { stdout = Buffer.alloc(0), stderr = Buffer.alloc(0) } = printed ?? {};
    const durationMs = Date.now() - entry.startedAt;
    this.finish(entry, { exitCode: null, signal: null, timedOut: false, stdout, stderr, durationMs });
  }
}

function shorten(bytes: Buffer, kind: LoggedCommand['kind']): string {
  const half = KEPT_BYTES[kind] / 2;
  if (bytes.length <= 2 * half) return decode(bytes);
  const gap = `\n[… ${bytes.length - 2 * half} bytes left out …]\n`;
  return decode(bytes.subarray(0, half)) + gap + decode(bytes.subarray(-half));
}
