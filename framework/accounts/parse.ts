import type {
  AccountFile,
  Entries,
  GroupEntry,
  GshadowEntry,
  PasswdEntry,
  ShadowEntry,
  SubidEntry,
} from './entries.ts';
import { entryReader } from './fields.ts';
import { encodingFault, ParseError, splitLines } from './problems.ts';

/** One line of an account file, whatever it holds. */
export interface Line<Entry> {
  /** Counts from 1. */
  readonly number: number;
  /** The line, without its newline. */
  readonly text: string;
  /** `nis` is a line that starts with `+` or `-`. */
  readonly kind: 'entry' | 'comment' | 'blank' | 'nis' | 'malformed';
  /** The fields, when `kind` is `entry`. */
  readonly entry: Entry | null;
  /** What is wrong with the line. An entry can have a problem too, such as a carriage return. */
  readonly problem: string | null;
}

/** Every line of an account file, in order. It never throws, so a broken file can be inspected. */
export function parseLines<File extends AccountFile>(file: File, content: string): Line<Entries[File]>[] {
  const read = entryReader(file);
  return splitLines(content).map((text, index) => {
    const number = index + 1;
    const problem = encodingFault(text);
    const kind = kindWithoutFields(text);
    if (kind) return { number, text, kind, entry: null, problem };
    const entry = read(text);
    return typeof entry === 'string'
      ? { number, text, kind: 'malformed', entry: null, problem: problem ?? entry }
      : { number, text, kind: 'entry', entry, problem };
  });
}

function kindWithoutFields(text: string): 'comment' | 'blank' | 'nis' | null {
  if (/^[ \t]*$/.test(text)) return 'blank';
  if (/^[ \t]*#/.test(text)) return 'comment';
  return /^[+-]/.test(text) ? 'nis' : null;
}

function parseStrictly<File extends AccountFile>(kind: File, content: string, file: string): Entries[File][] {
  return parseLines(kind, content).flatMap(({ number, text, entry, problem }) => {
    if (problem) throw new ParseError({ file, line: number, text, reason: problem });
    return entry ? [entry] : [];
  });
}

/** The entries of a passwd file, duplicates included. A bad line throws a `ParseError` that names `file`. */
export function parsePasswd(text: string, file: string = 'passwd'): PasswdEntry[] {
  return parseStrictly('passwd', text, file);
}

/** The entries of a shadow file; see {@link parsePasswd}. */
export function parseShadow(text: string, file: string = 'shadow'): ShadowEntry[] {
  return parseStrictly('shadow', text, file);
}

/** The entries of a group file; see {@link parsePasswd}. */
export function parseGroup(text: string, file: string = 'group'): GroupEntry[] {
  return parseStrictly('group', text, file);
}

/** The entries of a gshadow file; see {@link parsePasswd}. */
export function parseGshadow(text: string, file: string = 'gshadow'): GshadowEntry[] {
  return parseStrictly('gshadow', text, file);
}

/** The ranges of a subuid or subgid file; see {@link parsePasswd}. */
export function parseSubid(text: string, file: string = 'subid'): SubidEntry[] {
  return parseStrictly('subuid', text, file);
}
