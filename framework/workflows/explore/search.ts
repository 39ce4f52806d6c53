import { allFinished } from '../../common/undo-stack.ts';
import { C_LINE } from '../../reports/crashes.ts';
import { withoutValues } from '../../wording/rewording.ts';
import type { ExploredHost } from './host.ts';
import { type Observation, observe } from './observe.ts';
import { shrink } from './shrink.ts';
import { lacksTree } from './starts.ts';
import type { Steering } from './steering.ts';
import { lineOf, type Step } from './step.ts';
import { breaches, differences, type Symptom } from './symptoms.ts';
import { type Proof, prove } from './proof.ts';

const MOST_LIKES = 200;
/** Each try of a hang would take the whole limit, so only the last one, which confirms it, gets that. */
const SHRINKING_LIMIT_MS = 1500;

/** A symptom, with what it has in common with all others of its cause. */
export interface Diagnosis extends Symptom {
  /** Equal for two symptoms that need no separate look. */
  readonly key: string;
  /** For a crash, its readable backtrace or report. */
  readonly trace?: string;
}

/** A symptom that has been shrunk and confirmed. */
export interface Finding extends Diagnosis, Proof {
  /** The shortest sequence. Its last step shows the symptom. */
  readonly steps: readonly Step[];
  /** The later commands with the same symptom, which are not shrunk. The search goes on adding to them. */
  readonly likes: ReadonlySet<string>;
}

/** What a search works with. */
export interface Means {
  /** The tree's host, and then that of the base if there is one. */
  readonly hosts: readonly [ExploredHost, ...ExploredHost[]];
  /** Hears what they reach. */
  readonly steering: Steering;
  /** Makes a backtrace of the tree's build readable. */
  symbolise(text: string): Promise<string>;
  /** Aborts at Ctrl-C, after which nothing is shrunk further. */
  readonly interruption: AbortSignal;
}

/** Tries one sequence after the other, and follows up each symptom that it has not seen yet. */
export class Search {
  /** How many sequences and commands were generated, and how many symptoms did not show a second time. */
  readonly counts = { sequences: 0, commands: 0, unconfirmed: 0 };
  /** For each diagnostic that has other words on the tree, one example as the base and the tree print it. */
  readonly rewordings: Map<string, readonly [string, string]> = new Map();
  readonly #means: Means;
  readonly #likes = new Map<string, Set<string>>();

  constructor(means: Means) {
    this.#means = means;
  }

  /** Runs a sequence, and gives what is new in it. */
  async try(steps: readonly Step[]): Promise<Finding[]> {
    const { hosts, steering } = this.#means;
    this.counts.sequences++;
    this.counts.commands += steps.filter(({ program }) => program).length;
    // Most sequences show no difference, which one look at their end can tell.
    const isAlike = hosts.length > 1 && (await this.#examine([steps])).length === 0;
    const start = steps.filter(({ program }) => !program);
    const found = isAlike
      ? []
      : await this.#examine([start, ...steps.slice(start.length).map((step) => [step])]);
    steering.learn(steps, await hosts[0].executed());

    const findings: Finding[] = [];
    for (const { diagnosis, steps: leading } of found) {
      const [last, known] = [leading.at(-1) as Step, this.#likes.get(diagnosis.key)];
      if (known && known.size < MOST_LIKES) known.add(lineOf(last));
      if (known || !last.program) continue;
      const finding = await this.#followUp(diagnosis, leading);
      if (finding) {
        const likes = new Set<string>();
        this.#likes.set(diagnosis.key, likes);
        findings.push({ ...finding, likes });
      } else this.counts.unconfirmed++;
      // What the shrinking has executed is no merit of the next sequence.
      await hosts[0].executed();
    }
    return findings;
  }

  async #followUp(first: Diagnosis, leading: readonly Step[]): Promise<Omit<Finding, 'likes'> | null> {
    const { hosts, interruption } = this.#means;
    const again = async (steps: readonly Step[], limitMs?: number): Promise<Diagnosis | undefined> =>
      (await this.#examine([steps.slice(0, -1), steps.slice(-1)], limitMs)).find(
        (each) => each.diagnosis.key === first.key && each.steps.length === steps.length,
      )?.diagnosis;
    const limitMs = first.kind === 'hang' ? SHRINKING_LIMIT_MS : undefined;
    const steps = await shrink(
      leading,
      async (fewer) => !interruption.aborted && !lacksTree(fewer) && Boolean(await again(fewer, limitMs)),
    );
    const diagnosis = await again(steps);
    const proof = diagnosis && (await prove(hosts, steps, diagnosis));
    return diagnosis && proof ? { ...diagnosis, ...proof, steps } : null;
  }

  /** Runs the stretches in turn from the start, with a look after each. A difference ends that, since all else follows from it. */
  async #examine(
    stretches: readonly (readonly Step[])[],
    lastLimitMs?: number,
  ): Promise<{ diagnosis: Diagnosis; steps: Step[] }[]> {
    const { hosts } = this.#means;
    const found = [];
    const done: Step[] = [];
    let earlier: Observation | undefined;
    for (const stretch of stretches.filter(({ length }) => length > 0)) {
      const [tree, base] = (await observe(
        hosts,
        stretch,
        stretch === stretches.at(-1) ? lastLimitMs : undefined,
      )) as [Observation, Observation?];
      done.push(...stretch);
      const last = stretch.at(-1) as Step;
      const symptoms = base
        ? differences(stretch, done.map(lineOf), tree, base)
        : stretch.length > 1
          ? []
          : breaches(last, earlier, tree);
      for (const symptom of symptoms)
        found.push({ diagnosis: await this.#diagnose(symptom, last), steps: [...done] });
      // What made one command hang would most likely make the next ones wait as long.
      if ((base && symptoms.length > 0) || tree.endings.some(({ status }) => status === null)) break;
      if (base) this.#noteWording(tree, base);
      earlier = tree;
    }
    await allFinished(hosts.map((host) => host.restore()));
    return found;
  }

  async #diagnose(symptom: Symptom, { program }: Step): Promise<Diagnosis> {
    const { crash, title, detail = '' } = symptom;
    if (!crash) return { ...symptom, key: `${program} ${title} ${detail}` };
    const trace = await this.#means.symbolise(crash.text);
    const place = C_LINE.exec(trace)?.[0];
    return {
      ...symptom,
      trace,
      title: place ? `${title} at ${place}` : title,
      key: `${title} ${place ?? program}`,
    };
  }

  #noteWording(tree: Observation, base: Observation): void {
    for (const [at, { stderr }] of tree.endings.entries()) {
      const [was, is] = [base.endings[at]?.stderr ?? '', stderr].map((text) => text.split('\n')) as [
        string[],
        string[],
      ];
      const only = (lines: string[], others: string[]): string =>
        lines.find((line) => !others.includes(line)) ?? '';
      const [from, to] = [only(was, is), only(is, was)];
      const shapes = [withoutValues(from), withoutValues(to)];
      if (shapes[0] !== shapes[1]) this.rewordings.set(shapes.join('\n'), [from, to]);
    }
  }
}
