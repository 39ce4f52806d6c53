import { abridge, type Entry, isBrief, parseRecord } from './listing.ts';
import { type Change, Snapshot } from './snapshot.ts';

/**
 * The baseline of the files that the scan after a test leaves out. They are most of a host's, and
 * seldom change, so their listing is parsed only once one does.
 */
export class DeferredFiles {
  #records: readonly string[];
  #snapshot: Snapshot | null = null;

  /** `all` lists the whole host, and `scanned` the part that is not deferred. */
  constructor(all: readonly string[] = [], scanned: readonly string[] = []) {
    const known = new Set(scanned);
    this.#records = all.filter((record) => !known.has(record));
  }

  /** What they are expected to look like. */
  get snapshot(): Snapshot {
    return (this.#snapshot ??= new Snapshot(this.#records));
  }

  /** Expects this entry from now on, if its path is one of them. */
  refresh(entry: Entry): void {
    if (this.snapshot.get(entry.path)) this.snapshot.set(entry);
  }

  /** Gives up the entries that lie directly in a folder. */
  takeChildren(folder: string): Entry[] {
    const prefix = folder === '/' ? '/' : `${folder}/`;
    const isChild = (record: string): boolean => {
      // No field before the path has a slash.
      const start = record.indexOf('/');
      return record.startsWith(prefix, start) && !record.includes('/', start + prefix.length);
    };
    const children = new Set(this.#records.filter(isChild));
    if (children.size > 0) this.#records = this.#records.filter((record) => !children.has(record));
    return [...children].map(parseRecord).map((listed) => {
      const entry = this.#snapshot?.get(listed.path) ?? listed;
      this.#snapshot?.delete(listed.path);
      return entry;
    });
  }

  /** Whether a listing of the whole host, which may be brief, shows them all as expected. */
  isUntouched(all: readonly string[], scanned: Snapshot): boolean {
    const records = all.filter((record) => !scanned.holds(record));
    const expected = this.#snapshot?.entries().map(({ record }) => record) ?? this.#records;
    return (
      records.length === expected.length &&
      records.every(
        (record, index) => record === (isBrief(record) ? abridge(expected[index] ?? '') : expected[index]),
      )
    );
  }

  /** How they differ in a full listing of the whole host. */
  compare(all: readonly string[], scanned: Snapshot): Change[] {
    const records = all.filter((record) => !scanned.holds(record));
    return this.snapshot.compare(records).filter(({ path }) => !scanned.get(path));
  }
}
