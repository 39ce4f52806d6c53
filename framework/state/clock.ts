import { quote } from '../transport/quote.ts';
import type { Remote } from '../transport/remote.ts';
import { type Entry, indexRecords, type Lister } from './listing.ts';

/**
 * The clock of a host's file times, read from two stamp files. It ticks every few milliseconds. A write in
 * the tick of our own last one would leave the ctime as it is, so no test starts until it has moved on.
 */
export class FileClock {
  /** The paths of the stamps. */
  readonly stamps: readonly [string, string];

  constructor(folder: string) {
    this.stamps = [`${folder}/before`, `${folder}/after`];
  }

  /** The command that writes a stamp. */
  stamp(name: 'before' | 'after'): string {
    return `echo >${quote(this.stamps[name === 'before' ? 0 : 1])}`;
  }

  /** Whether a listing of the stamps shows a tick between them. */
  hasTicked(found: ReadonlyMap<string, Entry>): boolean {
    const [before, after] = this.stamps.map((path) => found.get(path)?.ctime);
    return before === undefined || before !== after;
  }

  /** Waits for the next tick. */
  async awaitTick(remote: Remote, lister: Lister): Promise<void> {
    const look = `${this.stamp('after')}\n${lister.paths(this.stamps)}`;
    let script = `${this.stamp('before')}\n${look}`;
    while (!this.hasTicked(indexRecords(lister.records(await remote.demand('read the clock', script)))))
      script = look;
  }
}
