import { decode } from './bytes.ts';
import type { CommandResult } from './command.ts';
import { OutputLimitError } from '../common/errors.ts';

/** The most that a command may print, unless `maxBuffer` says otherwise. */
export const DEFAULT_MAX_BUFFER: number = 100_000_000;

/** How long a command may take, unless `timeout` says otherwise. */
export const DEFAULT_TIMEOUT_MS: number = 30_000;

/** What a process printed and how it ended, before it has a name and a number. */
export interface Outcome extends Pick<CommandResult, 'exitCode' | 'signal' | 'timedOut' | 'durationMs'> {
  /** Standard output. */
  readonly stdout: Buffer;
  /** Standard error. */
  readonly stderr: Buffer;
}

// Shorter output is decoded at once, so that console.log shows it and not a getter.
const LAZY_FROM_BYTES = 64 * 1024;
const results = new WeakMap<object, number | undefined>();

/** Turns an outcome into what a test sees. `pid` is that of the command's process, if it had one of its own. */
export function toResult(command: string, number: number, outcome: Outcome, pid?: number): CommandResult {
  const { stdout, stderr, durationMs, ...ending } = outcome;
  const result = { command, number, ...ending };
  results.set(result, pid);
  return Object.defineProperties(result, {
    stdout: textProperty(stdout),
    stderr: { ...textProperty(stderr), configurable: true },
    // These are not enumerable, so that two results of one command compare as equal and print alike.
    stdoutBytes: { value: stdout },
    durationMs: { value: durationMs },
    toJSON: { value: () => ({ ...result, durationMs }) },
  }) as CommandResult;
}

/** Whether a value is a result that `toResult` made. */
export function isResult(value: unknown): value is CommandResult {
  return results.has(value as object);
}

/** The ID that a result's process had on its host. */
export function pidOf(result: CommandResult): number | undefined {
  return results.get(result);
}

function textProperty(bytes: Buffer): PropertyDescriptor {
  if (bytes.length < LAZY_FROM_BYTES) return { value: decode(bytes), enumerable: true, writable: true };
  let text: string | undefined;
  return { get: () => (text ??= decode(bytes)), set: (value: string) => (text = value), enumerable: true };
}

/** The error for a command that printed too much. */
export function outputLimitError(command: string, limit: number): OutputLimitError {
  return new OutputLimitError(
    `A command printed more than ${limit} bytes and was killed: ${command}\n` +
      'Send its output to a file on the host, or raise maxBuffer.',
  );
}
