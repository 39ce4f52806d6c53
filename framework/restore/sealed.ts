import { type Entry, escapePattern, parseRecord } from './listing.ts';
import { ancestorsOf, isWithin } from './scope.ts';

/**
 * The folders of an overlay that lie wholly in the image. The kernel copies such a folder to the upper layer, with a
 * new ctime, before anything at any depth below it can change. So a scan needs to look at the folder alone.
 */
export class SealedFolders {
  readonly #overlayBirth: number;
  readonly #mounts: readonly string[];
  readonly #byRecord = new Map<string, string>();

  /** `overlayBirth` is when the upper layer was made, and `mounts` are the host's mount points. */
  constructor(overlayBirth: number, mounts: ReadonlySet<string>) {
    this.#overlayBirth = overlayBirth;
    this.#mounts = [...mounts].filter((path) => path.length > 1);
  }

  /** Their own records. */
  get records(): string[] {
    return [...this.#byRecord.keys()];
  }

  /** Their paths, as patterns for a scope's `deferred`. */
  get patterns(): readonly string[] {
    return [...this.#byRecord.values()].map(escapePattern);
  }

  /** Adds a folder of the baseline if it is sealed, and says whether it is. */
  admit({ path, ctime, record }: Entry): boolean {
    const isOfImage = Number(ctime) < this.#overlayBirth;
    // What is written to another file system leaves the overlay alone.
    if (!isOfImage || this.#mounts.some((mount) => isWithin(mount, path) || isWithin(path, mount)))
      return false;
    this.#byRecord.set(record, path);
    return true;
  }

  /** Those of a listing's records that lie inside them. */
  contentsAmong(records: readonly string[]): string[] {
    const folders = new Set(this.#byRecord.values());
    return records.filter((record) =>
      ancestorsOf(parseRecord(record).path).some((path) => folders.has(path)),
    );
  }

  /** Gives up those that a scan does not show as they were. A folder never returns to the image. */
  takeTouched(records: readonly string[]): string[] {
    const found = new Set(records);
    const touched = [...this.#byRecord].filter(([record]) => !found.has(record));
    for (const [record] of touched) this.#byRecord.delete(record);
    return touched.map(([, path]) => path);
  }
}
