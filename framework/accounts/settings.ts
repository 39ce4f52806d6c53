import { encodingFault, ParseError, splitLines } from './problems.ts';

/** The keys and values of a configuration file. */
export type Settings = Readonly<Record<string, string>>;

/** How a configuration file spells a setting. */
export interface SettingSyntax {
  /** The key and value that a line sets, or `null` when it sets nothing. */
  read(line: string): readonly [key: string, value: string] | null;
  /** The line that sets a key. */
  write(key: string, value: string): string;
  /** Whether the first of a file's lines for a key counts, and not the last. */
  readonly firstWins?: boolean;
}

/** `KEY value`, as in login.defs. The value may be in double quotes, and a key alone sets nothing. */
export const LOGIN_DEFS_SYNTAX: SettingSyntax = {
  read(line) {
    const [, key, value = ''] = /^([^\s#]\S*)[ \t][ \t"]*([^"]*)/.exec(line.trim()) ?? [];
    return key === undefined ? null : [key, value];
  },
  write: (key, value) => `${key} ${value || '""'}`,
};

/** login.defs as libeconf reads it: `#` outside double quotes begins a comment, and a key's first line wins. */
export const ECONF_SYNTAX: SettingSyntax = {
  ...LOGIN_DEFS_SYNTAX,
  read: (line) => LOGIN_DEFS_SYNTAX.read(/^(?:[^#"]|"[^"]*"?)*/.exec(line)?.[0] ?? ''),
  firstWins: true,
};

/** `KEY=value`, as in /etc/default/useradd. useradd knows no quotes, and takes spaces as data. */
export const USERADD_DEFAULTS_SYNTAX: SettingSyntax = {
  read(line) {
    const [, key, value = ''] = /^\ufeff?(\w+)=(.*?)\r?$/s.exec(line) ?? [];
    return key === undefined ? null : [key, value];
  },
  write: (key, value) => `${key}=${value}`,
};

/** The settings of a text; the last line for a key wins, unless the syntax says otherwise. */
export function parseSettings(syntax: SettingSyntax, content: string, file: string): Settings {
  const pairs = splitLines(content).flatMap((text, index) => {
    const reason = unreadable(text);
    if (reason) throw new ParseError({ file, line: index + 1, text, reason });
    const pair = syntax.read(text);
    return pair ? [pair] : [];
  });
  return Object.fromEntries(syntax.firstWins ? pairs.reverse() : pairs);
}

function unreadable(line: string): string | null {
  if (line.includes('\0')) return encodingFault(line);
  return /\r./.test(line) ? 'a carriage return alone ends no line; save the file with LF line ends' : null;
}

/** The settings of a login.defs file. */
export function parseLoginDefs(text: string, file: string = 'login.defs'): Settings {
  return parseSettings(LOGIN_DEFS_SYNTAX, text, file);
}

/** The settings of /etc/default/useradd, or of what `useradd -D` prints. */
export function parseUseraddDefaults(text: string, file: string = 'default/useradd'): Settings {
  return parseSettings(USERADD_DEFAULTS_SYNTAX, text, file);
}

/** A number as login.defs spells it: decimal, octal after `0` or hexadecimal after `0x`. Else `null`. */
export function settingNumber(value: string | undefined): number | null {
  const [, sign, digits] = /^([+-]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(value ?? '') ?? [];
  if (digits === undefined) return null;
  const magnitude = /^0\d/.test(digits) ? Number.parseInt(digits, 8) : Number(digits);
  return sign === '-' ? 0 - magnitude : magnitude;
}
