import { decode } from '../transport/bytes.ts';
import { quote, quoteAll, quotePattern } from '../transport/quote.ts';

/** One path's metadata. Its ctime is part of `record`, and no change can leave that alone. */
export interface Entry {
  /** The listing's whole text for the path: equal text means an untouched file. */
  readonly record: string;
  /** The absolute path. */
  readonly path: string;
  /** The first letter of `ls -l`: `-`, `d`, `l`, `p`, `s`, `c` or `b`. */
  readonly type: string;
  /** The permission bits, in octal. */
  readonly mode: string;
  /** `UID:GID`. */
  readonly owner: string;
  /** The size in bytes. */
  readonly size: number;
  /** The number of hard links. */
  readonly links: number;
  /** Seconds since the epoch. */
  readonly mtime: string;
  /** The ctime, in whatever form the host prints it. */
  readonly ctime: string;
}

// No path holds "//", so it can start a record whatever else the names hold.
const SEPARATOR = '\n//';
const GNU_ACTION = String.raw`-printf '\n//%M|%m|%U:%G|%s|%n|%T@|%C@|%i|%p'`;
// The end of a full record. Printing takes GNU find longer than looking does.
const BRIEF_ACTION = String.raw`-printf '\n//|%C@|%i|%p'`;
const FIELDS_BEFORE_CTIME = 6;
const STAT_ACTION = `-exec stat -c '//%A|%a|%u:%g|%s|%h|%Y|%z|%i|%n' {} +`;
const FIELDS_BEFORE_PATH = 8;
const ARGUMENTS_PER_COMMAND = 500;

/** Writes the shell commands that list files on one host. */
export class Lister {
  /** Whether the host's find is GNU's. */
  readonly gnuFind: boolean;
  readonly #action: string;

  /** With `stamp`, a path that has not changed since that file was written may get a brief record. */
  constructor(gnuFind: boolean, stamp?: string) {
    this.gnuFind = gnuFind;
    if (!gnuFind) this.#action = STAT_ACTION;
    else this.#action = stamp === undefined ? GNU_ACTION : briefAction(stamp);
  }

  /** Lists whole trees, leaving out the `ignored` folders and the contents of the `shallow` ones. */
  trees(roots: readonly string[], ignored: readonly string[] = [], shallow: readonly string[] = []): string {
    const stop = shallow.length > 0 ? String.raw`\( ${among(shallow)} -o -path '*' \) ` : '';
    return this.#find(roots, `${skipping(ignored)}${stop}`);
  }

  /** Lists the trees that match patterns with `*` and `?`, leaving out the `ignored` folders. */
  matches(patterns: readonly string[], ignored: readonly string[]): string {
    return patterns.length === 0
      ? ''
      : this.#command(patterns.map(quotePattern).join(' '), skipping(ignored));
  }

  /** Lists these paths alone. */
  paths(paths: readonly string[]): string {
    return this.#find(paths, '-prune ');
  }

  /** Splits what those commands printed into records. */
  records(output: Buffer): string[] {
    const text = decode(output);
    return (this.gnuFind ? text : `\n${text.slice(0, -1)}`).split(SEPARATOR).slice(1);
  }

  #find(roots: readonly string[], expression: string): string {
    return inBatches(roots, (words) => this.#command(words, expression));
  }

  // A path that is gone is simply not listed, so find's status says nothing.
  #command(words: string, expression: string): string {
    return `TZ=UTC0 find ${words} ${expression}${this.#action} 2>/dev/null || [ $? = 1 ]`;
  }
}

/** Reads one record. */
export function parseRecord(record: string): Entry {
  const fields = record.split('|');
  const [permissions = '', mode = '', owner = '', size, links, mtime = '', ctime = ''] = fields;
  const path = fields.slice(FIELDS_BEFORE_PATH).join('|');
  const type = permissions.charAt(0);
  return { record, path, type, mode, owner, size: Number(size), links: Number(links), mtime, ctime };
}

/** Whether a record has only the ctime, inode and path: enough to know an entry by, and too little to parse. */
export function isBrief(record: string): boolean {
  return record.startsWith('|');
}

/** The brief form of a full record. */
export function abridge(record: string): string {
  let at = -1;
  for (let field = 0; field < FIELDS_BEFORE_CTIME; field++) at = record.indexOf('|', at + 1);
  return record.slice(at);
}

/** Reads records, and gives them by path. */
export function indexRecords(records: readonly string[]): Map<string, Entry> {
  return new Map(records.map(parseRecord).map((entry) => [entry.path, entry]));
}

/** One command for every few hundred paths, so that none outgrows the kernel's limit. */
export function inBatches(paths: readonly string[], command: (words: string) => string): string {
  const lines: string[] = [];
  for (let at = 0; at < paths.length; at += ARGUMENTS_PER_COMMAND) {
    lines.push(command(quoteAll(paths.slice(at, at + ARGUMENTS_PER_COMMAND))));
  }
  return lines.join('\n');
}

// The times of a terminal or a pipe move unnoticed, so its ctime is nothing to know it by.
function briefAction(stamp: string): string {
  const inFull = `-cnewer ${quote(stamp)} -o -type c -o -type b -o -type p`;
  return String.raw`\( \( ${inFull} \) ${GNU_ACTION} -o ${BRIEF_ACTION} \)`;
}

function among(patterns: readonly string[]): string {
  return String.raw`-type d \( ${patterns.map((pattern) => `-path ${quote(pattern)}`).join(' -o ')} \) -prune`;
}

function skipping(ignored: readonly string[]): string {
  return ignored.length > 0 ? `${among(ignored.map(escapePattern))} -o ` : '';
}

/** The `find -path` pattern that matches this path alone. */
export function escapePattern(path: string): string {
  return path.replace(/[*?[\\]/g, String.raw`\$&`);
}
