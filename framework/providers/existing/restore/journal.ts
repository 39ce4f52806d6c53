import { Date } from '../../../common/clock.ts';
import { decode } from '../../../transport/bytes.ts';
import type { Remote } from '../../../transport/remote.ts';
import type { Scope } from '../../../restore/scope.ts';
import {
  cameAfter,
  lostHomes,
  newAccounts,
  newHomes,
  orphanedHomes,
  type HomeSurvey,
  takeSurvey,
  touchedHomes,
} from './homes.ts';
import { Checkpoint } from './checkpoint.ts';
import { Remover } from './remover.ts';

const LIST =
  'cd "$1" 2>/dev/null || exit 0; for name in *; do [ ! -f "$name/layer.json" ] || echo "$name"; done';

/** What going back to a checkpoint could not simply undo. */
export interface Rollback {
  /** The homes and spools of earlier accounts that are gone. */
  readonly lost: readonly string[];
  /** The folder with copies of what was displaced, when any were kept. */
  readonly kept: string | null;
}

/** The checkpoints on a host. Restoring them from the newest to the oldest gives the host as the run found it. */
export class Journal {
  /** The checkpoints, oldest first. */
  readonly checkpoints: Checkpoint[] = [];
  /** Where they are on the host. */
  readonly folder: string;
  readonly #remote: Remote;
  readonly #stateDir: string;

  constructor(remote: Remote, stateDir: string) {
    this.#remote = remote;
    this.#stateDir = stateDir;
    this.folder = `${stateDir}/journal`;
  }

  /** Reads the checkpoints that an interrupted run left. */
  async load(): Promise<void> {
    const names = decode(await this.#remote.demand('look for a backup', LIST, [this.folder])).match(
      /^\d+$/gm,
    );
    for (const name of (names ?? []).toSorted((one, other) => Number(one) - Number(other)))
      this.checkpoints.push(await Checkpoint.load(this.#remote, `${this.folder}/${name}`));
  }

  /** Backs up `scope` as the newest checkpoint. */
  async push(marker: string, scope: Scope, survey: HomeSurvey | null): Promise<Checkpoint> {
    const folder = `${this.folder}/${this.checkpoints.length}`;
    const checkpoint = await Checkpoint.take(this.#remote, folder, { marker, scope, survey });
    this.checkpoints.push(checkpoint);
    return checkpoint;
  }

  /** Undoes and drops the checkpoints of single paths above `base`, and puts the host back as `base` has it. */
  async rollBack(base: Checkpoint, keepsCopies: boolean): Promise<Rollback> {
    const remote = this.#remote;
    const before = base.survey as HomeSurvey;
    const above = this.checkpoints.slice(this.checkpoints.indexOf(base) + 1).reverse();
    let now = await takeSurvey(remote, before);
    const made = newAccounts(before, now);
    const lost = lostHomes(before, now).filter((path) => ![base, ...above].some((one) => one.covers(path)));
    // A home that is gone may have been moved to a place that is about to be cleared.
    const remover = new Remover(remote, keepsCopies || lost.length > 0 ? this.#newKeepFolder() : null);

    for (const checkpoint of above) {
      const { changes } = await checkpoint.scan();
      // A file of a home that the test made needs no putting back, and its folder may be gone.
      const needed = changes.filter((change) => !change.before || !cameAfter(before, change.path));
      await checkpoint.restore(needed, remover);
      await this.pop();
    }
    if (above.length > 0) now = await takeSurvey(remote, before);
    // These go first: once the account files are back, nothing says whose they were.
    const { homes, parents } = await newHomes(remote, before, now, made);
    // The test may have given such a home to root and deleted its account, which leaves no other trace.
    const touched = touchedHomes(
      before,
      now,
      above.flatMap(({ roots }) => roots),
    );
    await remover.remove([...homes, ...touched], parents);
    await base.restore((await base.scan()).changes, remover);
    await remover.remove(await orphanedHomes(remote, before, now));
    // Whatever has appeared meanwhile is somebody else's, and was there before the next test.
    await base.updateSurvey(await takeSurvey(remote, before));
    return { lost, kept: remover.hasKept ? remover.keepIn : null };
  }

  /** Undoes and drops every checkpoint. */
  async unwind(keepsCopies: boolean): Promise<Rollback[]> {
    const rollbacks: Rollback[] = [];
    for (const base of this.checkpoints.filter(({ survey }) => survey).reverse()) {
      rollbacks.push(await this.rollBack(base, keepsCopies));
      await this.pop();
    }
    this.checkpoints.length = 0;
    await this.#remote.demand('remove the backup', 'exec rm -rf "$1"', [this.folder]);
    return rollbacks;
  }

  /** Drops the newest checkpoint. */
  async pop(): Promise<void> {
    await this.checkpoints.at(-1)?.discard();
    this.checkpoints.pop();
  }

  #newKeepFolder(): string {
    return `${this.#stateDir}/displaced/${new Date().toISOString().replaceAll(':', '-')}`;
  }
}
