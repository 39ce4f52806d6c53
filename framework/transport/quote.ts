import { encode } from './bytes.ts';
import type { Argument } from './command.ts';
import { UsageError } from '../common/errors.ts';

const PLAIN_WORD = /^[\w@%+:,./-][\w@%+=:,./-]*$/;

/** The text of an argument. Refuses what no argv element can hold. */
export function argumentText(value: Argument): string {
  if (typeof value === 'number' && Number.isFinite(value)) return String(value);
  if (typeof value !== 'string') {
    const shown = typeof value === 'object' ? JSON.stringify(value) : String(value);
    throw new UsageError(`An argument must be a string or a finite number, not ${shown}.`);
  }
  if (value.includes('\0')) {
    throw new UsageError(
      `${JSON.stringify(value.slice(0, 80))} holds a NUL, which no argument, path or environment value can. ` +
        'Pass such bytes as input or in a file.',
    );
  }
  return value;
}

/** Quotes a value as one word of `sh`. All shell text is quoted here. */
export function quote(value: Argument): string {
  const text = argumentText(value);
  // At the start of a command, NAME=value would be an assignment.
  const plain = PLAIN_WORD.test(text) && !/^[A-Za-z_]\w*\+?=/.test(text);
  return plain ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

/** Quotes each value, and joins them into a command line. */
export function quoteAll(values: readonly Argument[]): string {
  return values.map(quote).join(' ');
}

/** A `printf` format, already quoted, that prints these bytes. It is one line of ASCII. */
export function printfFormat(data: string | Uint8Array): string {
  const escaped = encode(data)
    .toString('latin1')
    .replace(/[^ -~]|[%'\\]|^-/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
  return `'${escaped}'`;
}

/** Quotes a pattern as one word of `sh`, in which only `*` and `?` are special. */
export function quotePattern(pattern: string): string {
  return pattern.replace(/[^*?]+/g, quote);
}
