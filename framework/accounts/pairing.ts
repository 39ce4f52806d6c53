/** Which items of two versions of a list are the same item. Each step takes linear time. */
export class Pairing<Item> {
  readonly #before: readonly Item[];
  readonly #after: readonly Item[];
  /** For each position after, its partner's position before. */
  readonly #partners: (number | undefined)[];
  readonly #taken: Set<number> = new Set();

  constructor(before: readonly Item[], after: readonly Item[]) {
    this.#before = before;
    this.#after = after;
    this.#partners = Array.from({ length: after.length });
  }

  /** Pairs what is equal at the start and the end, so that repeated items there keep their places. */
  pairEnds(keyOf: (item: Item) => string): void {
    const same = (from: number, to: number): boolean => {
      const [old, now] = [this.#before[from], this.#after[to]];
      const open = !this.#taken.has(from) && this.#partners[to] === undefined;
      return open && old !== undefined && now !== undefined && keyOf(old) === keyOf(now);
    };
    for (let at = 0; same(at, at); at++) this.#link(at, at);
    const shift = this.#after.length - this.#before.length;
    for (let at = this.#before.length - 1; same(at, at + shift); at--) this.#link(at, at + shift);
  }

  /** Pairs the items that are still single and have the same key, first with first. Returns the pairs. */
  pairBy(keyOf: (item: Item) => string | null): [before: Item, after: Item][] {
    const waiting = new Map<string, [number, Item][]>();
    for (const [from, item] of [...this.#before.entries()].reverse()) {
      const key = this.#taken.has(from) ? null : keyOf(item);
      if (key === null) continue;
      const queue = waiting.get(key) ?? [];
      queue.push([from, item]);
      waiting.set(key, queue);
    }
    return this.#after.flatMap((item, to): [Item, Item][] => {
      const key = this.#partners[to] === undefined ? keyOf(item) : null;
      const partner = key === null ? undefined : waiting.get(key)?.pop();
      if (!partner) return [];
      this.#link(partner[0], to);
      return [[partner[1], item]];
    });
  }

  /** The items that only the old list has. */
  get removed(): Item[] {
    return this.#before.filter((_, from) => !this.#taken.has(from));
  }

  /** The items that only the new list has. */
  get added(): Item[] {
    return this.#after.filter((_, to) => this.#partners[to] === undefined);
  }

  /** Whether the items that both have are in another order. */
  get reordered(): boolean {
    const origins = this.#partners.filter((from) => from !== undefined);
    return origins.some((from, at) => from < (origins[at - 1] ?? 0));
  }

  #link(from: number, to: number): void {
    this.#partners[to] = from;
    this.#taken.add(from);
  }
}
