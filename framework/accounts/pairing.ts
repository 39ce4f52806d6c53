/** Which items of two versions of a list are the same item. Each step takes linear time. */
export class Pairing<Item> {
  readonly #before: readonly Item[];
  readonly #after: readonly Item[];
  /** For each position after, its partner's position before. */
  readonly #partners: (number | undefined)[];
  /** For each position before, whether it has a partner. */
  readonly #taken: Uint8Array;

  constructor(before: readonly Item[], after: readonly Item[]) {
    this.#before = before;
    this.#after = after;
    this.#partners = after.map(() => undefined);
    this.#taken = new Uint8Array(before.length);
  }

  /** Pairs what is equal at the start and the end, so that repeated items there keep their places. */
  pairEnds(keyOf: (item: Item) => string): void {
    const same = (from: number, to: number): boolean => {
      const [old, now] = [this.#before[from], this.#after[to]];
      const open = !this.#taken[from] && this.#partners[to] === undefined;
      return open && old !== undefined && now !== undefined && keyOf(old) === keyOf(now);
    };
    for (let at = 0; same(at, at); at++) this.#link(at, at);
    const shift = this.#after.length - this.#before.length;
    for (let at = this.#before.length - 1; same(at, at + shift); at--) this.#link(at, at + shift);
  }

  /** Pairs the items that have no partner yet and have the same key, first with first. Returns the pairs. */
  pairBy(keyOf: (item: Item) => string | null): [before: Item, after: Item][] {
    const waiting = new Map<string, [number, Item][]>();
    for (let from = this.#before.length - 1; from >= 0; from--) {
      const item = this.#before[from] as Item;
      const key = this.#taken[from] ? null : keyOf(item);
      if (key === null) continue;
      const queue = waiting.get(key) ?? [];
      queue.push([from, item]);
      waiting.set(key, queue);
    }
    const pairs: [Item, Item][] = [];
    this.#after.forEach((item, to) => {
      const key = this.#partners[to] === undefined ? keyOf(item) : null;
      const partner = key === null ? undefined : waiting.get(key)?.pop();
      if (!partner) return;
      this.#link(partner[0], to);
      pairs.push([partner[1], item]);
    });
    return pairs;
  }

  /** The items that only the old list has. */
  get removed(): Item[] {
    return this.#before.filter((_, from) => !this.#taken[from]);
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
    this.#taken[from] = 1;
  }
}
