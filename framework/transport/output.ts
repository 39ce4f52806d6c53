import { decode } from './bytes.ts';
import type { CommandResult } from './command.ts';
import { OutputLimitError } from './errors.ts';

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

/** Turns an outcome into what a test sees. */
export function toResult(command: string, number: number, outcome: Outcome): CommandResult {
  const result = {
    command,
    number,
    ...outcome,
    stdout: decode(outcome.stdout),
    stderr: decode(outcome.stderr),
  };
  // Not enumerable, so that a printed or compared result does not show its output twice.
  return Object.defineProperty(result, 'stdoutBytes', { value: outcome.stdout }) as CommandResult;
}

/** The error for a command that printed too much. */
export function outputLimitError(command: string, limit: number): OutputLimitError {
  return new OutputLimitError(
    `A command printed more than ${limit} bytes and was killed: ${command}\n` +
      'Send its output to a file on the host, or raise maxBuffer.',
  );
}
