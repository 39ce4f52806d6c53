import type { SubidEntry } from './entries.ts';
import type { IdMapping } from './id-map.ts';

/** The IDs from `min` to `max`, both included. */
export interface IdRange {
  readonly min: number;
  readonly max: number;
}

/** The highest of `ids` within a range, or `null`. */
export function highestIn(ids: readonly number[], { min, max }: IdRange): number | null {
  return ids.reduce<number | null>((best, id) => (id >= (best ?? min) && id <= max ? id : best), null);
}

/** The ID that shadow gives a regular account: after the highest in use, else in the lowest gap. */
export function nextUpwards(ids: readonly number[], range: IdRange): number | null {
  let next = (highestIn(ids, range) ?? range.min - 1) + 1;
  if (next <= range.max) return next;
  const used = new Set(ids);
  for (next = range.min; used.has(next); next++);
  return next <= range.max ? next : null;
}

/** The ID that shadow gives a system account: before the lowest in use, else in the highest gap. */
export function nextDownwards(ids: readonly number[], { min, max }: IdRange): number | null {
  const mirrored = nextUpwards(
    ids.map((id) => -id),
    { min: -max, max: -min },
  );
  return mirrored === null ? null : Math.abs(mirrored);
}

/** The start of the lowest gap between `taken` that holds `count` IDs, or `null`. */
export function firstGap(taken: readonly SubidEntry[], { min, max }: IdRange, count: number): number | null {
  let start = min;
  for (const range of taken.toSorted((a, b) => a.start - b.start)) {
    if (range.start >= start + count) break;
    start = Math.max(start, range.start + range.count);
  }
  return start + count - 1 <= max ? start : null;
}

/** The map of a rootless container: the account's own ID as 0, then its ranges end to end from 1. */
export function rootlessMap(ownId: number, ranges: readonly SubidEntry[]): IdMapping[] {
  let next = 0;
  return [{ start: ownId, count: 1 }, ...ranges].map(({ start, count }) => {
    next += count;
    return { inside: next - count, outside: start, count };
  });
}
