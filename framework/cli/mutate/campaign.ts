import { InfrastructureError } from '../../common/errors.ts';
import { renderVerdict } from '../../reports/mutants/render.ts';
import { type JudgedFault, titleOf } from '../../reports/mutants/verdicts.ts';
import type { Fault } from '../../source/mutants/fault.ts';
import type { Say } from '../selection/places.ts';
import type { Journal } from './journal.ts';
import type { Judge } from './judge.ts';

/** So many broken runs in a row are not the faults' doing. */
const MOST_BREAKDOWNS = 3;

/** Works through a sample of faults. */
export class Campaign {
  /** The faults that have a verdict so far, by ID. */
  readonly judged: Map<string, JudgedFault> = new Map();
  readonly #judge: Pick<Judge, 'judge' | 'disqualify'>;
  readonly #journal: Pick<Journal, 'verdictOn' | 'keepVerdict'>;
  readonly #say: Say;

  constructor(
    judge: Pick<Judge, 'judge' | 'disqualify'>,
    journal: Pick<Journal, 'verdictOn' | 'keepVerdict'>,
    say: Say,
  ) {
    this.#judge = judge;
    this.#journal = journal;
    this.#say = say;
  }

  /** Judges the first `size` of the faults that build, until each that is caught is so by a sound test. */
  async run(faults: readonly Fault[], size: number): Promise<void> {
    do await this.#judgeSample(faults, size);
    while (await this.#dropUnsoundCatches());
  }

  async #judgeSample(faults: readonly Fault[], size: number): Promise<void> {
    let [counted, unbuilt, breakdowns] = [0, 0, 0];
    for (const fault of faults) {
      if (counted === size) return;
      const isNew = !this.judged.has(fault.id);
      const judged = this.judged.get(fault.id) ?? (await this.#judgeOne(fault));
      const position = `[${counted + 1}/${Math.min(size, faults.length - unbuilt)}]`;
      if (isNew) this.#say(`${position} ${renderVerdict(judged)}`);
      if (judged.status === 'CompileError') unbuilt++;
      else counted++;
      breakdowns = judged.status === 'RuntimeError' ? breakdowns + 1 : 0;
      if (breakdowns === MOST_BREAKDOWNS)
        throw new InfrastructureError(`${breakdowns} runs in a row broke down: ${judged.reason}`);
    }
  }

  async #judgeOne(fault: Fault): Promise<JudgedFault> {
    const kept = this.#journal.verdictOn(fault.id);
    const verdict = kept ?? (await this.#judge.judge(fault));
    // A run that broke down is tried again next time.
    if (!kept && verdict.status !== 'RuntimeError') this.#journal.keepVerdict(fault.id, verdict);
    const judged = { ...fault, ...verdict };
    this.judged.set(fault.id, judged);
    return judged;
  }

  async #dropUnsoundCatches(): Promise<boolean> {
    const killers = [...this.judged.values()].flatMap(({ killer }) => killer ?? []);
    if (killers.length > 0) this.#say('Checking that the tests which caught a fault pass without one.');
    const unsound = new Set((await this.#judge.disqualify(killers)).map(titleOf));
    for (const title of unsound) this.#say(`${title} does not, so its faults are tried again without it.`);
    for (const { id, killer } of this.judged.values()) {
      if (!killer || !unsound.has(titleOf(killer))) continue;
      this.judged.delete(id);
      this.#journal.keepVerdict(id, null);
    }
    return unsound.size > 0;
  }
}
