import { decode, encode } from '../../transport/bytes.ts';

// RFC 4514 demands most of these. The rest keep a DN on one line, and in valid UTF-8.
// oxlint-disable-next-line no-control-regex
const SPECIAL = /["+,;<=>\\\0-\x1f\x7f\udc80-\udcff]|^[ #]| $/gu;

/** Escapes any text as the value in one part of a DN: `a,b` gives `a\2Cb`. */
export function escapeDnValue(value: string): string {
  return value.replace(SPECIAL, (character) => `\\${encode(character).toString('hex').toUpperCase()}`);
}

/** The text that an escaped value stands for, in either spelling: `a\2Cb` or `a\,b`. */
export function unescapeDnValue(escaped: string): string {
  const bytes = encode(escaped)
    .toString('latin1')
    .replace(/\\(?:([\da-f]{2})|(.))/gis, (_, hex?: string, plain: string = '') =>
      hex === undefined ? plain : String.fromCharCode(parseInt(hex, 16)),
    );
  return decode(Buffer.from(bytes, 'latin1'));
}

/** A key that is equal for two spellings of a DN: it ignores case, the form of escapes and optional spaces. */
export function dnKey(dn: string): string {
  const tokens = dn.match(/(?:\\.|[^\\,+=])+|[,+=]/gs) ?? [];
  const trimmed = (token: string): string => /^ *((?:\\.|.)*?) *$/s.exec(token)?.[1] ?? token;
  return tokens
    .map((token) =>
      /^[,+=]$/.test(token) ? token : escapeDnValue(unescapeDnValue(trimmed(token)).toLowerCase()),
    )
    .join('');
}
