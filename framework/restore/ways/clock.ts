import { quote } from '../../transport/quote.ts';
import type { Remote } from '../../transport/remote.ts';
import { indexRecords, type Lister } from '../listing.ts';

const TRIES = 50;

/**
 * The clock of a host's file times, read from two stamp files. It ticks every few milliseconds. A write in
 * the tick of our own last one would leave the ctime as it is, so no test starts until it has moved on.
 */
export class FileClock {
  /** The file that `stamp` writes. */
  readonly stampFile: string;
  readonly #after: string;

  constructor(folder: string) {
    this.stampFile = `${folder}/before`;
    this.#after = `${folder}/after`;
  }

  /** The command that notes the time of our last write. */
  stamp(): string {
    return `echo >${quote(this.stampFile)}`;
  }

  /** A script that starts no process, and prints something once the clock has passed the stamp. It may give up. */
  watch(): string {
    const [before, after] = [quote(this.stampFile), quote(this.#after)];
    return `tries=${TRIES}; while [ $((tries -= 1)) -gt 0 ]; do
      echo >${after}; if [ ${after} -nt ${before} ]; then echo ticked; break; fi; done`;
  }

  /** Waits until the clock has passed the stamp, also where the shell compares times in whole seconds. */
  async awaitTick(remote: Remote, lister: Lister): Promise<void> {
    const look = `echo >${quote(this.#after)}\n${lister.paths([this.stampFile, this.#after])}`;
    for (;;) {
      const found = indexRecords(lister.records(await remote.demand('read the clock', look)));
      if (found.get(this.stampFile)?.ctime !== found.get(this.#after)?.ctime) return;
    }
  }
}
