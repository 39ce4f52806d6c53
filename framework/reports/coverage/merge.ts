import type { FileCounts } from '../../source/coverage/gcov.ts';

/** Adds up the counts of each source file, whichever object file or distro they came from. Sorted by path and line. */
export function mergeCounts(counts: readonly FileCounts[]): FileCounts[] {
  return groupBy(counts, ({ path }) => path).map((parts) => ({
    ...parts[0],
    lines: groupBy(
      parts.flatMap(({ lines }) => lines),
      ({ line }) => line,
    ).map((same) => ({
      line: same[0].line,
      count: total(same.map(({ count }) => count)),
      branches: addLists(same.map(({ branches }) => branches)),
    })),
    functions: groupBy(
      parts.flatMap(({ functions }) => functions),
      ({ name }) => name,
    )
      .map((same) => ({ ...same[0], count: total(same.map(({ count }) => count)) }))
      .sort((left, right) => left.line - right.line),
  }));
}

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string | number): [Item, ...Item[]][] {
  const groups = new Map<string | number, [Item, ...Item[]]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups].sort(([left], [right]) => (left < right ? -1 : 1)).map(([, group]) => group);
}

function total(counts: readonly number[]): number {
  return counts.reduce((sum, count) => sum + count, 0);
}

function addLists(lists: readonly number[][]): number[] {
  const length = Math.max(...lists.map((list) => list.length));
  return Array.from({ length }, (_, index) => total(lists.map((list) => list[index] ?? 0)));
}
