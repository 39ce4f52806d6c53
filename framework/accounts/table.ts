import { type AccountFile, type Entries, nameOf } from './entries.ts';
import { type Line, parseLines } from './parse.ts';

/** Picks an entry by name (a string), by ID (a number) or with a predicate. The first match wins. */
export type Selector<Entry> = string | number | ((entry: Entry) => boolean);

/** One parsed account file, with an index that is built on the first look-up. */
export class Table<File extends AccountFile> {
  readonly lines: Line<Entries[File]>[];
  readonly entries: Entries[File][];
  #index: Map<string | number, Entries[File]> | undefined;

  constructor(file: File, text: string) {
    this.lines = parseLines(file, text);
    this.entries = this.lines.map(({ entry }) => entry).filter((entry) => entry !== null);
  }

  find(selector: Selector<Entries[File]>): Entries[File] | null {
    if (typeof selector === 'function') return this.entries.find(selector) ?? null;
    if (!this.#index) {
      this.#index = new Map();
      // Backwards, so that the first of two duplicates stays, as it does for the C library.
      for (const entry of this.entries.toReversed()) {
        this.#index.set(nameOf(entry), entry);
        const id = idOf(entry);
        if (id !== null) this.#index.set(id, entry);
      }
    }
    return this.#index.get(selector) ?? null;
  }
}

function idOf(entry: Entries[AccountFile]): number | null {
  if ('uid' in entry) return entry.uid;
  return 'gid' in entry ? entry.gid : null;
}
