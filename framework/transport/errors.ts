import type { CommandResult } from './command.ts';

/** Wrong usage or configuration: the user can mend it by typing something else. Exit status 2. */
export class UsageError extends Error {
  override name: string = 'UsageError';
}

/** An engine, image or host let the run down, so the result says nothing about shadow. Exit status 3. */
export class InfrastructureError extends Error {
  override name: string = 'InfrastructureError';
}

/** The link to a host broke. Whether a command that was under way took effect is unknown. */
export class ConnectionLostError extends InfrastructureError {
  override name: string = 'ConnectionLostError';
}

/** A command printed more than `maxBuffer` bytes and was killed. */
export class OutputLimitError extends Error {
  override name: string = 'OutputLimitError';
}

/** A role was used after its test had ended, typically by a body that outlived its timeout. */
export class TestEndedError extends Error {
  override name: string = 'TestEndedError';
}

const SHOWN_CHARACTERS = 2000;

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

/** A long text cut to its start, which tends to name the cause, and its end. */
export function excerpt(text: string, limit: number = SHOWN_CHARACTERS): string {
  if (text.length <= limit) return text;
  const half = Math.ceil(limit / 2);
  // Neither cut may split a character in two.
  const start = text.slice(0, half).replace(/[\ud800-\udbff]$/, '');
  const end = text.slice((text.codePointAt(text.length - half - 1) ?? 0) > 0xffff ? 1 - half : -half);
  return `${start}…\n[${text.length - start.length - end.length} characters left out]\n…${end}`;
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
