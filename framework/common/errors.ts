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
