import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

import { messageOf, UsageError } from '../../common/errors.ts';
import { replaceFile } from '../../common/replace-file.ts';
import { safeName } from '../../reports/text.ts';
import type { Accepted } from '../../source/accepted.ts';
import type { Finding } from './search.ts';
import { optionsOf, type Step } from './step.ts';

/** The findings that seem to have one cause. */
export interface Cause {
  /** What happened, and to which program with which options. */
  readonly title: string;
  /** The first of them, which is the one that is saved. */
  readonly finding: Finding;
  /** Its transcript's path, or `null` for a difference that the tree accepts. */
  readonly file: string | null;
  /** The others. */
  readonly others: Finding[];
}

const GRAVEST_FIRST: readonly Finding['kind'][] = ['crash', 'hang', 'rule', 'file', 'status', 'output'];

/** Groups findings, and saves a transcript for each group as soon as it has one. */
export class Causes {
  readonly #folder: string;
  readonly #accepted: readonly Accepted[];
  readonly #causes: Cause[] = [];

  /** Removes what an earlier run has saved in the folder, so that none of it passes for this one's. */
  constructor(folder: string, accepted: readonly Accepted[]) {
    this.#folder = folder;
    this.#accepted = accepted;
    try {
      mkdirSync(folder, { recursive: true });
      for (const name of readdirSync(folder))
        if (/^(\d+-.+\.t|report\.txt)$/.test(name)) rmSync(join(folder, name));
    } catch (error) {
      throw new UsageError(`Cannot write ${folder}: ${messageOf(error)}. Choose another --artifacts-dir.`);
    }
  }

  /** All of them, with crashes first. */
  get all(): Cause[] {
    const rank = ({ finding }: Cause): number => GRAVEST_FIRST.indexOf(finding.kind);
    return this.#causes.toSorted((one, other) => rank(one) - rank(other));
  }

  /** Takes a finding, and gives its cause if that is new. */
  add(finding: Finding): Cause | null {
    const step = finding.steps.at(-1) as Step;
    const options = namesOfOptions(finding);
    const command = [step.program, ...options].join(' ');
    const isExcused = this.#accepted.some(({ text }) => accepts(text, finding));
    const known = this.#causes.find(({ finding: first, file }) => {
      if (finding.kind === 'crash' || first.kind !== finding.kind || isExcused !== (file === null))
        return false;
      // More options beside those of an earlier finding are most likely another way to the same code.
      const needed = namesOfOptions(first);
      const hasOptions =
        needed.length > 0 ? needed.every((name) => options.includes(name)) : options.length === 0;
      return first.steps.at(-1)?.program === step.program && hasOptions;
    });
    if (known) {
      known.others.push(finding);
      return null;
    }
    const title = `${command} ${finding.title}`;
    const file = isExcused
      ? null
      : join(this.#folder, `${this.#causes.length + 1}-${safeName(command.replace(/ -+/g, '-'))}.t`);
    if (file) replaceFile(file, `${title}\n\n${finding.transcript}`);
    const cause = { title, finding, file, others: [] };
    this.#causes.push(cause);
    return cause;
  }
}

function namesOfOptions({ steps }: Finding): string[] {
  return [...new Set(optionsOf(steps.at(-1) as Step).map(([first = '']) => first))].toSorted();
}

/** Whether an entry tells of the same program, with each option that the finding needs, and of the same kind of change. */
export function accepts(entry: string, { kind, steps }: Pick<Finding, 'kind' | 'steps'>): boolean {
  const step = steps.at(-1) as Step;
  if (kind === 'crash' || kind === 'hang' || kind === 'rule') return false;
  if (entry === `not built: ${step.program}`) return true;
  const [, command = '', change = ''] = /^changed: `(.*)` (before: .*)/.exec(entry) ?? [];
  const words = command.split(/[\s=]+/);
  const options = optionsOf(step);
  return (
    words.includes(step.program ?? '') &&
    options.every((spellings) => spellings.some((name) => words.includes(name))) &&
    (kind === 'status') === change.includes('now: exited with')
  );
}
