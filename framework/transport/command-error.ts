import { excerpt } from '../common/errors.ts';
import type { CommandResult } from './command.ts';

/** A command exited with a status other than 0, died of a signal or timed out. */
export class CommandError extends Error implements CommandResult {
  override name: string = 'CommandError';
  /** {@inheritDoc CommandResult.command} */
  declare readonly command: string;
  /** {@inheritDoc CommandResult.number} */
  declare readonly number: number;
  /** {@inheritDoc CommandResult.exitCode} */
  declare readonly exitCode: number | null;
  /** {@inheritDoc CommandResult.signal} */
  declare readonly signal: string | null;
  /** {@inheritDoc CommandResult.stdout} */
  declare readonly stdout: string;
  /** {@inheritDoc CommandResult.stderr} */
  declare readonly stderr: string;
  /** {@inheritDoc CommandResult.stdoutBytes} */
  declare readonly stdoutBytes: Buffer;
  /** {@inheritDoc CommandResult.durationMs} */
  declare readonly durationMs: number;
  /** {@inheritDoc CommandResult.timedOut} */
  declare readonly timedOut: boolean;

  constructor(result: CommandResult) {
    super(describeResult(result));
    for (const [field, value] of Object.entries({ ...result, durationMs: result.durationMs })) {
      // vitest copies an error's enumerable fields to the main process, and output can be huge.
      Object.defineProperty(this, field, { value, enumerable: !field.startsWith('std') });
    }
    Object.defineProperty(this, 'stdoutBytes', { value: result.stdoutBytes });
  }
}

/** How a command ended, as in "exited with 10". */
export function describeEnding(result: Pick<CommandResult, 'exitCode' | 'signal' | 'timedOut'>): string {
  if (result.timedOut) return 'timed out';
  if (result.signal !== null) return `was killed by ${result.signal}`;
  return result.exitCode === null ? 'did not finish' : `exited with ${result.exitCode}`;
}

/** The command and its ending on one line, then what it printed. */
export function describeResult(result: CommandResult): string {
  const after = result.timedOut ? ` after ${Math.round(result.durationMs)} ms` : '';
  const output = (['stderr', 'stdout'] as const)
    .filter((stream) => result[stream] !== '')
    .map((stream) => `\n${stream}: ${excerpt(result[stream]).trimEnd()}`);
  return `Command #${result.number} ${describeEnding(result)}${after}: ${result.command}${output.join('')}`;
}
