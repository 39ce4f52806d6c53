import { inspect } from 'node:util';

import { UsageError } from '../../common/errors.ts';
import type { Host } from '../host.ts';

/** What a finding does to the test: fails it, adds a note to its reports, or nothing. */
export type Reaction = 'fail' | 'note' | 'ignore';

const REACTIONS: readonly Reaction[] = ['fail', 'note', 'ignore'];
const MOST_SHOWN = 10;

/** Looks for something unwanted when the test's body is over. */
export class Watch {
  readonly #host: Host;
  readonly #heading: string;
  #wanted: { reaction: Reaction; find: () => Promise<string[]> } | null = null;

  /** `heading` goes before the findings. */
  constructor(host: Host, heading: string) {
    this.#host = host;
    this.#heading = heading;
  }

  /** Says what to look for and how to react. A later call replaces an earlier one, such as a hook's. */
  set(reaction: Reaction, find: () => Promise<string[]>): void {
    if (!REACTIONS.includes(reaction))
      throw new UsageError(`The reaction must be one of ${REACTIONS.join(', ')}, not ${inspect(reaction)}.`);
    if (this.#wanted === null) this.#host.addCheck(() => this.#check());
    this.#wanted = { reaction, find };
  }

  async #check(): Promise<void> {
    if (this.#wanted === null || this.#wanted.reaction === 'ignore') return;
    const found = [...new Set(await this.#wanted.find())];
    if (found.length === 0) return;
    const more = found.length > MOST_SHOWN ? [`and ${found.length - MOST_SHOWN} more`] : [];
    const text = [`${this.#heading} on ${this.#host.name}:`, ...found.slice(0, MOST_SHOWN), ...more].join(
      '\n  ',
    );
    if (this.#wanted.reaction === 'fail') throw new Error(text);
    this.#host.note(text);
  }
}
