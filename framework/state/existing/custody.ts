import { decode } from '../../transport/bytes.ts';
import { InfrastructureError, messageOf, UsageError } from '../../transport/errors.ts';
import type { Remote } from '../../transport/remote.ts';
import { loadScript } from '../../transport/script.ts';
import type { HostBaseline, Leftovers } from '../baseline.ts';
import { UnrestorableError } from '../repair.ts';
import { isWithin, KEPT_DIR, type Scope, topmost } from '../scope.ts';
import { newAccounts, newHomes, type Survey, takeSurvey } from './homes.ts';
import { Journal, type Rollback } from './journal.ts';
import type { Layer } from './layer.ts';
import { killAll, listOwn, type Ownership } from './own-processes.ts';

const NEVER_RESTORED = ['/proc', '/sys', KEPT_DIR];

/** What may be done to a host, and on what terms. */
export interface Terms {
  /** The folder on the host for backups. */
  readonly stateDir: string;
  /** `NAME=VALUE` of the variable that the run's processes inherit. */
  readonly marker: string;
  /** The patterns of the paths to restore. */
  readonly paths: readonly string[];
  /** Folders among them to leave alone. */
  readonly ignored: readonly string[];
  /** Files to compare by content too. */
  readonly compareContent: readonly string[];
  /** Whether the host is still this run's alone. */
  isLocked(): boolean;
}

/** The care of a host that cannot be replaced: from the backup before any set-up to handing it back. */
export class Custody implements HostBaseline {
  /** A folder for the files of roles and utilities, which goes when the host is handed back. */
  readonly scratchDir: string;
  /** Whether a restore has failed, so that the host must serve no further test. */
  hasFailed: boolean = false;
  readonly #remote: Remote;
  readonly #terms: Terms;
  readonly #journal: Journal;
  readonly #ownership: Ownership & { sessions: Set<number>; known: Set<string> };
  #base!: Layer;
  #isRepaired = false;
  #tracking: Promise<unknown> = Promise.resolve();

  constructor(remote: Remote, terms: Terms) {
    this.#remote = remote;
    this.#terms = terms;
    this.#journal = new Journal(remote, terms.stateDir);
    this.#ownership = { marker: terms.marker, sessions: new Set(), known: new Set() };
    this.scratchDir = `${terms.stateDir}/scratch`;
    remote.onStart = (pid) => this.#ownership.sessions.add(pid);
  }

  get files(): HostBaseline['files'] {
    const { lister, backup } = this.#base.files;
    return { lister, backup, track: (paths) => this.track(paths), scanDeferred: async () => [] };
  }

  /** Whether a backup is on the host, which the next run would repair it from. */
  get hasBackup(): boolean {
    return this.#journal.layers.length > 0;
  }

  /** Repairs what an interrupted run left, and backs the host up. Gives a line on the repair, if there was one. */
  async begin(): Promise<string | null> {
    const news = await this.#repair().catch((error: unknown) => {
      throw new InfrastructureError(
        `An earlier run left it changed, and that cannot be repaired: ${messageOf(error)}. Run again once that is mended, or ` +
          `put it back yourself from ${this.#journal.folder}/0/backup and remove ${this.#journal.folder}.`,
      );
    });
    await this.#remote.demand('make a folder', 'rm -rf "$1" && mkdir "$1"', [this.scratchDir]);
    this.#isRepaired = true;
    await this.#pushBase([]);
    // After a power cut, a record without its copies would be worse than none.
    await this.#remote.query('exec find "$1" -type f -exec sync {} +', [this.#journal.folder]);
    return news;
  }

  /** Makes the host as it is now, after set-up, the state that tests start from. */
  async settle(): Promise<this> {
    await this.#adoptProcesses();
    const before = this.#base.survey as Survey;
    const { changes } = await this.#base.scan();
    if (changes.length === 0 && this.#journal.layers.length === 1) return this;
    const now = await takeSurvey(this.#remote, before);
    await this.#pushBase((await newHomes(this.#remote, before, now, newAccounts(before, now))).homes);
    return this;
  }

  /** Backs up those of `paths` that the list leaves out, before they are changed. */
  track(paths: readonly string[]): Promise<void> {
    const tracked = this.#tracking.then(() => this.#track(paths));
    this.#tracking = tracked.catch(() => {});
    return tracked;
  }

  scan(): Promise<Leftovers> {
    return this.#guarded(async () => {
      await this.#tracking;
      const { known, sessions } = this.#ownership;
      let survivors = 0;
      await killAll(this.#remote, async () => {
        const own = await listOwn(this.#remote, this.#ownership);
        const strays = own.filter(({ key }) => !known.has(key));
        survivors = own.length - strays.length;
        return strays;
      });
      sessions.clear();
      const damage = survivors < known.size ? 'a process that the set-up started has ended' : null;
      return { ...(await this.#base.scan()), damage };
    });
  }

  async restore({ damage }: Leftovers): Promise<void> {
    await this.#guarded(async () => refuseLoss(await this.#journal.rollBack(this.#base, false)));
    if (damage) throw new UnrestorableError(damage);
  }

  async restoreAndRestart(leftovers: Leftovers, restart: () => Promise<void>): Promise<void> {
    await this.restore({ ...leftovers, damage: null });
    await this.#guarded(restart);
    const expected = this.#ownership.known.size;
    await this.#adoptProcesses();
    if (leftovers.damage && this.#ownership.known.size < expected)
      throw new UnrestorableError(leftovers.damage);
  }

  /** Ends the run's processes, undoes the set-up too, and removes the backup. */
  async end(): Promise<void> {
    // A backup that could not be read or applied is not this run's to remove.
    if (!this.#isRepaired) return;
    await this.#guarded(async () => {
      await this.#tracking;
      await killAll(this.#remote, () => listOwn(this.#remote, this.#ownership, true));
      const rollbacks = await this.#journal.unwind(this.hasFailed);
      await this.#remote.demand('remove a folder', 'exec rm -rf "$1"', [this.scratchDir]);
      rollbacks.forEach(refuseLoss);
    });
  }

  async #repair(): Promise<string | null> {
    await this.#journal.load();
    const [first] = this.#journal.layers;
    if (!first) return null;
    const ownership = { ...this.#ownership, marker: first.marker };
    await killAll(this.#remote, () => listOwn(this.#remote, ownership, true));
    // Anybody may have worked on the host since, so nothing is thrown away.
    const rollbacks = await this.#journal.unwind(true);
    return ['Repaired what an interrupted run left.', ...rollbacks.flatMap(describe)].join(' ');
  }

  async #adoptProcesses(): Promise<void> {
    const own = await listOwn(this.#remote, this.#ownership);
    this.#ownership.known = new Set(own.map(({ key }) => key));
  }

  async #pushBase(roots: readonly string[]): Promise<void> {
    const { marker, paths, compareContent } = this.#terms;
    const scope = { ...this.#scopeOf(roots), patterns: paths, compareContent };
    this.#base = await this.#journal.push(marker, scope, await takeSurvey(this.#remote));
  }

  async #track(paths: readonly string[]): Promise<void> {
    const script = loadScript(import.meta.url, '../resolve.sh');
    const resolved = decode(await this.#remote.demand('resolve a path', script, paths)).split('\0');
    if (resolved.includes('/')) throw new UsageError('A test cannot change / itself on an existing host.');
    const layers = this.#journal.layers.slice(this.#journal.layers.indexOf(this.#base));
    const { ignored } = this.#scopeOf([]);
    const outside = topmost(resolved.slice(0, -1)).filter(
      (path) =>
        !isDevice(path) &&
        !layers.some((layer) => layer.covers(path)) &&
        !ignored.some((tree) => isWithin(path, tree)),
    );
    if (outside.length > 0) await this.#journal.push(this.#terms.marker, this.#scopeOf(outside), null);
  }

  #scopeOf(roots: readonly string[]): Scope {
    const ignored = [...NEVER_RESTORED, ...this.#terms.ignored];
    return { roots, ignored, deferred: [], unsaved: [], compareContent: [] };
  }

  async #guarded<T>(work: () => Promise<T>): Promise<T> {
    try {
      if (!this.#terms.isLocked())
        throw new UnrestorableError('its lock was lost, with the process that held it');
      return await work();
    } catch (error) {
      this.hasFailed = true;
      throw error;
    }
  }
}

function isDevice(path: string): boolean {
  return isWithin(path, '/dev') && !path.startsWith('/dev/shm/');
}

function describe({ lost, kept }: Rollback): string[] {
  return [
    ...(lost.length > 0 ? [`${lost.join(', ')} was removed or moved, and is not in the backup.`] : []),
    ...(kept === null ? [] : [`What restore displaced is kept in ${kept}.`]),
  ];
}

function refuseLoss(rollback: Rollback): void {
  if (rollback.lost.length > 0) throw new UnrestorableError(describe(rollback).join(' ').slice(0, -1));
}
