import { decode } from '../transport/bytes.ts';
import { quoteAll } from '../transport/quote.ts';
import type { Remote } from '../transport/remote.ts';
import { loadScript } from '../common/script.ts';
import { type Attributes, DUMP_ATTRIBUTES, parseAttributes, repairAttributes } from './attributes.ts';
import { Backup, treesWithout } from './backup.ts';
import { checksumScript, parseChecksums, withChecksums } from './checksums.ts';
import { FileClock } from './clock.ts';
import { DeferredFiles, listAll } from './deferred.ts';
import { type Entry, inBatches, indexRecords, isBrief, Lister, parseRecord } from './listing.ts';
import { confirmRepair, repairScript } from './repair.ts';
import { ancestorsOf, isWithin, parentOf, type Scope, topmost } from './scope.ts';
import { runSections } from './sections.ts';
import { type Change, type FileChanges, isSubstantial, Snapshot, type StoredBaseline } from './snapshot.ts';

type ScanPart = 'files' | 'apart' | 'checksums';

/** The listing and the backup of a host's files, as every test must find them. */
export class FileBaseline {
  /** The copies on the host. */
  readonly backup: Backup;
  /** Writes this host's listing commands. */
  lister: Lister = new Lister(false);
  readonly #remote: Remote;
  readonly #scope: Scope;
  readonly #stateDir: string;
  readonly #clock: FileClock;
  #scanned = new Snapshot();
  #deferred = new DeferredFiles();
  #checksums = new Map<string, string>();
  #attributes: Map<string, ReadonlyMap<string, string>> | null = null;
  #mounts: ReadonlySet<string> = new Set();
  // Trees outside the scan that the running test said it would change.
  #announced: string[] = [];

  private constructor(remote: Remote, scope: Scope, stateDir: string) {
    this.#remote = remote;
    this.#scope = scope;
    this.#stateDir = stateDir;
    this.#clock = new FileClock(stateDir);
    this.backup = new Backup(`${stateDir}/backup`);
  }

  /** Lists the host's files and backs them up. `mounts` are restored in place. */
  static async take(
    remote: Remote,
    scope: Scope,
    stateDir: string,
    mounts: ReadonlySet<string>,
  ): Promise<FileBaseline> {
    const baseline = new FileBaseline(remote, scope, stateDir);
    baseline.#mounts = mounts;
    const tools = await runSections(remote, 'probe the host', {
      gnuFind: 'find / -prune -printf yes 2>/dev/null || :',
      getfattr: `! ${DUMP_ATTRIBUTES} / >/dev/null 2>&1 || echo yes`,
    });
    const lister = (baseline.lister = new Lister(tools.gnuFind.length > 0));
    const listed = await runSections(remote, "list the host's files", baseline.scanScripts());
    const scanned = baseline.#recordsOf(listed);
    baseline.#scanned = new Snapshot(scanned);
    baseline.#deferred = new DeferredFiles(await listAll(remote, lister, scope, stateDir), scanned);
    baseline.#checksums = parseChecksums(listed.checksums);
    if (tools.getfattr.length > 0) baseline.#attributes = new Map();

    const entries = baseline.#scanned.entries();
    await baseline.#save(treesWithout(entries, [...scope.unsaved, ...scope.ignored]), entries);
    await baseline.#awaitClockTick();
    return baseline;
  }

  /** The baseline that `store` described, whose backup is still on the host. */
  static fromStored(remote: Remote, scope: Scope, stateDir: string, stored: StoredBaseline): FileBaseline {
    const baseline = new FileBaseline(remote, scope, stateDir);
    baseline.lister = new Lister(stored.gnuFind);
    baseline.#scanned = new Snapshot(stored.records);
    baseline.#mounts = new Set(stored.mounts);
    baseline.#attributes =
      stored.attributes && new Map(stored.attributes.map(([path, all]) => [path, new Map(all)]));
    baseline.backup.add(treesWithout(baseline.#scanned.entries(), [...scope.unsaved, ...scope.ignored]));
    return baseline;
  }

  /** What another run needs for `fromStored`. */
  store(): StoredBaseline {
    const records = this.#scanned.entries().map(({ record }) => record);
    const attributes =
      this.#attributes && [...this.#attributes].map(([path, all]) => [path, [...all]] as const);
    return { gnuFind: this.lister.gnuFind, records, mounts: [...this.#mounts], attributes };
  }

  /** The scripts whose output `compare` takes, or with `brief` those for `compareBrief`. */
  scanScripts(brief: boolean = false): Record<ScanPart, string> {
    const lister = brief ? this.#briefLister() : this.lister;
    const { roots, patterns = [], apart = [], ignored, deferred, compareContent } = this.#scope;
    const announced = [this.lister.trees(this.#announced), this.lister.paths(this.#announced.map(parentOf))];
    return {
      files: [
        lister.trees(roots, [...ignored, ...apart], deferred),
        lister.matches(patterns, ignored),
        ...announced,
      ].join('\n'),
      apart: lister.trees(apart, ignored, deferred),
      checksums: checksumScript(compareContent),
    };
  }

  /** How the host differs, given what `scanScripts` printed. */
  compare(output: Record<ScanPart, Buffer>): FileChanges {
    return this.#compare(this.#recordsOf(output), output.checksums);
  }

  /** Gives `null` when only a full scan can tell: a folder was moved, say, or the clock was set back. */
  compareBrief(output: Record<ScanPart, Buffer>): FileChanges | null {
    const records = this.#recordsOf(output);
    const needsFullScan = records.some((record) => isBrief(record) && !this.#scanned.holds(record));
    return needsFullScan || records.length === 0 ? null : this.#compare(records, output.checksums);
  }

  /** Brings paths into the next scan and into the backup, wherever they are. */
  async track(paths: readonly string[]): Promise<void> {
    const script = loadScript(import.meta.url, 'resolve.sh');
    const resolved = decode(await this.#remote.demand('resolve a path', script, paths))
      .split('\0')
      .slice(0, -1);
    const outside = topmost(resolved).filter(
      (path) => this.#scope.unsaved.some((tree) => isWithin(path, tree)) && !this.#isIgnored(path),
    );
    if (outside.length === 0) return;
    this.#announced = topmost([...this.#announced, ...outside]);

    const unsaved = outside.filter((path) => !this.backup.has(path) && !isWithin(path, '/dev'));
    const records = this.lister.records(await this.#remote.demand('list a path', this.lister.trees(unsaved)));
    const entries = records.map(parseRecord);
    // A copy of what the test has already changed would be no baseline.
    const touched = entries.filter(({ path, record }) => this.#entry(path)?.record !== record);
    const clean = unsaved.filter(
      (tree) => this.#entry(tree) && !touched.some(({ path }) => isWithin(path, tree)),
    );
    if (clean.length > 0) await this.#save(clean, entries);
  }

  /** Undoes `changes` and confirms it, or throws. `alongside` is a silent script to run meanwhile. */
  async restore(changes: readonly Change[], alongside: string): Promise<void> {
    const kept = changes.filter(({ before }) => before).map(({ path }) => path);
    const checked = [...kept, ...topmost(changes.filter(({ before }) => !before).map(({ path }) => path))];
    const confirm = (repair: string): Promise<Record<'attributes' | 'files' | 'ticked', Buffer>> =>
      runSections(this.#remote, 'restore the host', {
        repair: `{\n${alongside}\n} &\n${repair}\n${this.#clock.stamp()}`,
        attributes: this.#dumpAttributes(kept),
        files: `${this.lister.paths(checked)}\nwait $!`,
        ticked: this.#clock.watch(),
      });
    let output = await confirm(repairScript(changes, this.backup, this.#mounts));
    const fixes = repairAttributes(kept, this.#attributes ?? new Map(), parseAttributes(output.attributes));
    if (fixes.length > 0) output = await confirm(fixes.join('\n'));

    const found = indexRecords(this.lister.records(output.files));
    confirmRepair(changes, found);
    for (const entry of found.values()) {
      if (this.#scanned.get(entry.path)) this.#scanned.set(entry);
      else this.#deferred.refresh(entry);
    }
    this.#announced = [];
    if (kept.length > 0 && output.ticked.length === 0) await this.#clock.awaitTick(this.#remote, this.lister);
  }

  /** Makes `changes` part of the baseline, and of the backup. */
  async accept(changes: readonly Change[]): Promise<void> {
    const saved = changes.filter((change) => isSubstantial(change) && this.backup.has(change.path));
    const stale = topmost(saved.map(({ path }) => this.backup.locate(path)));
    await this.#remote.demand('update the backup', `rm -rf ${quoteAll(stale)}`);
    const entries = saved.flatMap(({ after }) => after ?? []);
    await this.#save(topmost(entries.map(({ path }) => path)), entries);
    for (const { path, after } of changes) {
      if (after) this.#scanned.set(after);
      else this.#scanned.delete(path);
    }
    await this.#awaitClockTick();
  }

  /** The changes in the parts that `scanScripts` leaves out. */
  async scanDeferred(): Promise<Change[]> {
    const list = (lister: Lister): Promise<string[]> =>
      listAll(this.#remote, lister, this.#scope, this.#stateDir);
    if (this.#deferred.isUntouched(await list(this.#briefLister()), this.#scanned)) return [];
    return this.#deferred.compare(await list(this.lister), this.#scanned);
  }

  #briefLister(): Lister {
    return new Lister(this.lister.gnuFind, this.#clock.stampFile);
  }

  #compare(records: readonly string[], checksums: Buffer): FileChanges {
    const changes = this.#expected().compare(records);
    return withChecksums(changes, this.#scanned, this.#checksums, parseChecksums(checksums));
  }

  #recordsOf({ files, apart }: Record<ScanPart, Buffer>): string[] {
    const records = this.lister.records(files).concat(this.lister.records(apart));
    if (!this.#scope.links?.length) return records;
    const links = new Set(this.#scope.links);
    return records.filter((record) => !ancestorsOf(parseRecord(record).path).some((path) => links.has(path)));
  }

  #expected(): Snapshot {
    if (this.#announced.length === 0) return this.#scanned;
    const listed = ({ path }: Entry): boolean =>
      this.#announced.some((tree) => isWithin(path, tree) || path === parentOf(tree));
    const entries = [...this.#scanned.entries(), ...this.#deferred.snapshot.entries().filter(listed)];
    return new Snapshot(entries.map(({ record }) => record));
  }

  #entry(path: string): Entry | undefined {
    return this.#scanned.get(path) ?? this.#deferred.snapshot.get(path);
  }

  #isIgnored(path: string): boolean {
    return this.#scope.ignored.some((tree) => isWithin(path, tree));
  }

  async #save(trees: readonly string[], entries: readonly Entry[]): Promise<void> {
    const output = await runSections(this.#remote, "back up the host's files", {
      copy: this.backup.save(trees),
      attributes: this.#dumpAttributes(entries.map(({ path }) => path)),
    });
    this.backup.add(trees);
    const attributes: Attributes = parseAttributes(output.attributes);
    for (const [path, values] of attributes) this.#attributes?.set(path, values);
  }

  #dumpAttributes(paths: readonly string[]): string {
    return this.#attributes
      ? inBatches(paths, (words) => `${DUMP_ATTRIBUTES} ${words} 2>/dev/null || :`)
      : '';
  }

  async #awaitClockTick(): Promise<void> {
    await this.#remote.demand('read the clock', this.#clock.stamp());
    await this.#clock.awaitTick(this.#remote, this.lister);
  }
}
