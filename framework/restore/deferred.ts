import type { Remote } from '../transport/remote.ts';
import { abridge, type Entry, isBrief, type Lister } from './listing.ts';
import type { Scope } from './scope.ts';
import { runSideBySide } from './sections.ts';
import { type Change, Snapshot } from './snapshot.ts';

// About half of a host's files, which a second core can list.
const HALF = '/usr/share';

/** Lists the whole host, when the scope defers any of it. `folder` is a place on the host to work in. */
export async function listAll(
  remote: Remote,
  lister: Lister,
  scope: Scope,
  folder: string,
): Promise<string[]> {
  if (scope.deferred.length === 0) return [];
  const { rest, half } = await runSideBySide(remote, "list the host's files", folder, {
    first: {},
    left: { rest: lister.trees(scope.roots, [...scope.ignored, HALF]) },
    right: { half: lister.trees([HALF], scope.ignored) },
  });
  return lister.records(rest).concat(lister.records(half));
}

/**
 * The baseline of the files that are scanned only at the end of a test file. They are most of a host's, and
 * seldom change, so their listing is parsed only once one does.
 */
export class DeferredFiles {
  readonly #records: readonly string[];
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
