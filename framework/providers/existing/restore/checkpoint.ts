import { decode } from '../../../transport/bytes.ts';
import { InfrastructureError } from '../../../common/errors.ts';
import { quote, quotePattern } from '../../../transport/quote.ts';
import type { Remote } from '../../../transport/remote.ts';
import { FileBaseline } from '../../../restore/file-baseline.ts';
import { inBatches } from '../../../restore/listing.ts';
import { UnrestorableError } from '../../../restore/repair.ts';
import { isWithin, matchesPattern, type Scope, topmost } from '../../../restore/scope.ts';
import { runSections } from '../../../restore/sections.ts';
import type { Change, FileChanges, StoredBaseline } from '../../../restore/snapshot.ts';
import type { HomeSurvey } from './homes.ts';
import { listMounts, type Remover } from './remover.ts';

const MAX_BACKUP_KB = 500 * 1024;
const FORMAT = 1;
// layer.json describes a checkpoint. It appears in one step, and only once the copies are complete.
const WRITE = 'cat >"$1.new" && mv "$1.new" "$1"';

interface StoredCheckpoint {
  readonly format: number;
  readonly marker: string;
  readonly scope: Scope;
  readonly files: StoredBaseline;
  readonly survey: HomeSurvey | null;
}

/** Some paths of a host as they were at one moment, with all that a later run needs to put them back. */
export class Checkpoint {
  /** The listing and the copies. */
  readonly files: FileBaseline;
  readonly #remote: Remote;
  readonly #folder: string;
  #stored: StoredCheckpoint;

  private constructor(remote: Remote, folder: string, files: FileBaseline, stored: StoredCheckpoint) {
    this.#remote = remote;
    this.#folder = folder;
    this.files = files;
    this.#stored = stored;
  }

  /** Backs up `scope` into a new folder on the host. */
  static async take(
    remote: Remote,
    folder: string,
    facts: Pick<StoredCheckpoint, 'marker' | 'scope' | 'survey'>,
  ): Promise<Checkpoint> {
    const { roots, patterns = [] } = facts.scope;
    const words = [...roots.map(quote), ...patterns.map(quotePattern)].join(' ');
    const { sizes } = await runSections(remote, 'prepare a backup', {
      folder: `rm -rf ${quote(folder)}; mkdir -p ${quote(folder)}`,
      sizes: words === '' ? '' : `du -sk ${words} 2>/dev/null || :`,
    });
    for (const [, size, path] of decode(sizes).matchAll(/^(\d+)\s(.*)$/gm)) {
      if (Number(size) <= MAX_BACKUP_KB) continue;
      const advice = 'Leave it out of restore.paths, and change only smaller trees through fs.';
      throw new InfrastructureError(`${path} holds more than 500 MB, too much to back up. ${advice}`);
    }
    const files = await FileBaseline.take(remote, facts.scope, folder, new Set(await listMounts(remote)));
    const checkpoint = new Checkpoint(remote, folder, files, {
      format: FORMAT,
      ...facts,
      files: files.store(),
    });
    await checkpoint.#write();
    return checkpoint;
  }

  /** The checkpoint that an earlier run left in a folder. */
  static async load(remote: Remote, folder: string): Promise<Checkpoint> {
    const text = decode(await remote.demand('read a backup', 'cat "$1"', [`${folder}/layer.json`]));
    try {
      const stored = JSON.parse(text) as StoredCheckpoint;
      if (stored.format !== FORMAT) throw new Error('unknown format');
      return new Checkpoint(
        remote,
        folder,
        FileBaseline.fromStored(remote, stored.scope, folder, stored.files),
        stored,
      );
    } catch {
      throw new UnrestorableError(`${folder}/layer.json is damaged, or is of another version of the harness`);
    }
  }

  /** The variable that the processes of the run which took it carry. */
  get marker(): string {
    return this.#stored.marker;
  }

  /** The accounts and homes at that moment; `null` for the checkpoint of a single path. */
  get survey(): HomeSurvey | null {
    return this.#stored.survey;
  }

  /** The trees that it holds, besides those that its patterns match. */
  get roots(): readonly string[] {
    return this.#stored.scope.roots;
  }

  /** Whether it puts this path back. */
  covers(path: string): boolean {
    const { roots, patterns = [] } = this.#stored.scope;
    return roots.some((root) => isWithin(path, root)) || patterns.some((one) => matchesPattern(path, one));
  }

  /** Replaces its list of accounts and homes with a newer one. */
  async updateSurvey(survey: HomeSurvey): Promise<void> {
    if (JSON.stringify(survey) === JSON.stringify(this.survey)) return;
    this.#stored = { ...this.#stored, survey, files: this.files.store() };
    await this.#write();
  }

  /** How the paths differ now. */
  async scan(): Promise<FileChanges> {
    return this.files.compare(await this.files.way.scanFiles(this.files.scanRequest));
  }

  /** Undoes `changes` and confirms it, or throws. */
  async restore(changes: readonly Change[], remover: Remover): Promise<void> {
    if (changes.length === 0) return;
    const replaced = changes.filter(({ before, after }) => before?.type !== 'd' || after?.type !== 'd');
    // Restore removes a path before it copies it back, so first make sure that each copy is still there.
    const copies = replaced.filter(({ before }) => before).map(({ path }) => this.files.backup.locate(path));
    const check = (words: string): string =>
      `for copy in ${words}; do [ -e "$copy" ] || [ -L "$copy" ] || { echo "$copy is gone" >&2; exit 1; }; done`;
    if (copies.length > 0) await this.#remote.demand('use the backup', inBatches(copies, check));
    const present = replaced.filter(({ after }) => after).map(({ path }) => path);
    const files = replaced.filter(({ before }) => before?.type === '-').map(({ path }) => path);
    const inPlace = files.filter((path) => this.#stored.files.mounts.includes(path));
    await remover.prepare(topmost(present), new Set(inPlace));
    await this.files.restore(changes);
  }

  /** Removes it from the host. */
  async discard(): Promise<void> {
    await this.#remote.demand('remove a backup', 'rm -f "$1/layer.json" && rm -rf "$1"', [this.#folder]);
  }

  async #write(): Promise<void> {
    const input = JSON.stringify(this.#stored);
    const { exitCode, stderr } = await this.#remote.query(WRITE, [`${this.#folder}/layer.json`], { input });
    if (exitCode !== 0)
      throw new InfrastructureError(`Could not record the backup: ${decode(stderr).trim()}`);
  }
}
