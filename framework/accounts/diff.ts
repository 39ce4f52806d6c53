import type { AccountFiles } from './account-files.ts';
import { ACCOUNT_FILES, type AccountFile, type Entries } from './entries.ts';
import { Pairing } from './pairing.ts';
import { type Line, parseLines } from './parse.ts';
import { splitLines } from './problems.ts';

/** The fields of one entry that differ. */
export type FieldChanges<Entry> = { [Field in keyof Entry]?: { from: Entry[Field]; to: Entry[Field] } };

/** How one account file differs. A key is present only when there is something to say. */
export interface FileChanges<Entry> {
  /** New entries, in order. A renamed account is one removed and one added, and so is an altered range. */
  added?: Entry[];
  /** Entries that are gone, in order. */
  removed?: Entry[];
  /** The altered fields of each entry, by its name. */
  changed?: Record<string, FieldChanges<Entry>>;
  /** Other new lines: comments, blank, NIS and malformed ones, and an entry respelt, as `007` to `7`. */
  addedLines?: string[];
  /** Other lines that are gone. */
  removedLines?: string[];
  /** The lines that stayed are in another order. */
  reordered?: true;
  /** The newline at the end of the file came or went. */
  lastNewline?: 'added' | 'removed';
  /** The file itself came or went. */
  file?: 'created' | 'deleted';
}

/** How the account files differ. It is `{}` only when each is the same, byte for byte. */
export type AccountChanges = { [File in AccountFile]?: FileChanges<Entries[File]> };

/** The field-level difference between two readings of the account files. */
export function diffAccounts(before: AccountFiles, after: AccountFiles): AccountChanges {
  const differing = ACCOUNT_FILES.filter((file) => before.text[file] !== after.text[file]);
  return Object.fromEntries(
    differing.map((file) => {
      const changes = {
        ...diffLines(file, splitLines(before.text[file] ?? ''), splitLines(after.text[file] ?? '')),
        ...diffPresenceAndLastNewline(before.text[file], after.text[file]),
      };
      return [file, Object.fromEntries(Object.entries(changes).filter(([, value]) => !isEmpty(value)))];
    }),
  );
}

// Only the lines that differ are parsed, so a small change to a large file stays cheap.
function diffLines<File extends AccountFile>(
  file: File,
  before: string[],
  after: string[],
): FileChanges<Entries[File]> {
  type Entry = Entries[File];
  const parse = (text: string): Line<Entry> => parseLines(file, `${text}\n`)[0] as Line<Entry>;
  const pairing = new Pairing(before, after);
  pairing.pairEnds((text) => text);
  pairing.pairBy((text) => text);
  const edits = pairing.pairBy((text) => {
    const { entry } = parse(text);
    return entry && 'name' in entry ? entry.name : null;
  });

  const changed = new Map<string, FieldChanges<Entry>>();
  const [removed, added] = [pairing.removed.map(parse), pairing.added.map(parse)];
  for (const edit of edits) {
    const [old, now] = [parse(edit[0]), parse(edit[1])];
    const name = now.text.slice(0, now.text.indexOf(':'));
    const fields = diffFields(old.entry as Entry, now.entry as Entry);
    if (isEmpty(fields)) {
      removed.push({ ...old, entry: null });
      added.push({ ...now, entry: null });
    } else if (changed.has(name)) {
      // A name has one place in `changed`, and its duplicate must show too.
      removed.push(old);
      added.push(now);
    } else {
      changed.set(name, fields);
    }
  }
  return {
    added: added.flatMap(({ entry }) => entry ?? []),
    removed: removed.flatMap(({ entry }) => entry ?? []),
    changed: Object.fromEntries(changed),
    addedLines: added.flatMap(({ entry, text }) => (entry ? [] : text)),
    removedLines: removed.flatMap(({ entry, text }) => (entry ? [] : text)),
    reordered: pairing.reordered || undefined,
  };
}

function diffFields<Entry extends object>(before: Entry, after: Entry): FieldChanges<Entry> {
  const changes: FieldChanges<Entry> = {};
  for (const field of Object.keys(after) as (keyof Entry)[]) {
    const [from, to] = [before[field], after[field]];
    if (JSON.stringify(from) !== JSON.stringify(to)) changes[field] = { from, to };
  }
  return changes;
}

function diffPresenceAndLastNewline(
  before: string | null,
  after: string | null,
): Pick<FileChanges<never>, 'file' | 'lastNewline'> {
  const [was, is] = [before, after].map((text) => !text || text.endsWith('\n'));
  const changes: Pick<FileChanges<never>, 'file' | 'lastNewline'> = {};
  if (before === null || after === null) changes.file = before === null ? 'created' : 'deleted';
  if (was !== is && after) changes.lastNewline = is ? 'added' : 'removed';
  return changes;
}

function isEmpty(value: unknown): boolean {
  return value === undefined || (typeof value === 'object' && Object.keys(value ?? {}).length === 0);
}
