import { decodeText, encodingOf } from '../../common/text.ts';
import { decode, encode } from '../../transport/bytes.ts';
import { UsageError } from '../../common/errors.ts';

/** A line of LDIF, joined with those that continue it. */
export interface LdifLine {
  /** Its text. */
  readonly text: string;
  /** Where it starts, counted from 1. */
  readonly number: number;
}

/** The lines of a file in UTF-8 or UTF-16, whatever its byte-order mark, line ends and trailing blanks. */
export function linesOf(ldif: string | Uint8Array): LdifLine[] {
  const physical = toText(ldif).split(/\r\n|\r|\n/);
  const lines: { text: string; number: number }[] = [];
  for (const [index, text] of physical.entries()) {
    const last = lines.at(-1);
    // Blanks alone would continue the last line, and so join two entries.
    const continues = text.trim() !== '' || !/^(dn:|#)/i.test(physical[index + 1] ?? '');
    if (text.startsWith(' ') && continues && last?.text.trim()) last.text += text.slice(1);
    else lines.push({ text, number: index + 1 });
  }
  return lines.map(({ text, number }) => {
    // A fold may fall inside a character.
    const line = { text: decode(encode(text)).replace(/(?<!\\)[ \t]+$/, ''), number };
    if (/[\udc80-\udcff]/u.test(line.text) && !text.startsWith('#'))
      refuseLine(line, 'is not UTF-8. Save the file as UTF-8, or write the value in base64');
    return line;
  });
}

/** LDIF as OpenLDAP's tools need it. */
export function cleanLdif(ldif: string | Uint8Array): string {
  return linesOf(ldif)
    .map(({ text }) => `${text}\n`)
    .join('');
}

/** Throws an error that shows the line. */
export function refuseLine({ text, number }: LdifLine, problem: string): never {
  throw new UsageError(`Line ${number} of the LDIF ${problem}: ${JSON.stringify(text.slice(0, 80))}`);
}

function toText(ldif: string | Uint8Array): string {
  const bytes = encode(ldif);
  // UTF-8 is decoded without loss, so that a line with other bytes can be named.
  return encodingOf(bytes) === 'utf-8' ? decode(bytes).replace(/^\ufeff/, '') : decodeText(bytes);
}
