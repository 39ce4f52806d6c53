import type { TestRecord } from '../reports/record.ts';
import type { Selection } from './settings.ts';

/** Whether a test passes every filter. Matches are exact, and a test with no tier passes no tier filter. */
export function isSelected(record: TestRecord, selection: Selection): boolean {
  return (
    allows(selection.tickets, record.tickets) &&
    allows<number | null>(selection.tiers, [record.tier]) &&
    allows(selection.importances, [record.importance]) &&
    allows(selection.topologies, [record.topology]) &&
    !selection.notTopologies.includes(record.topology)
  );
}

function allows<T>(wanted: readonly T[], present: readonly T[]): boolean {
  return wanted.length === 0 || present.some((value) => wanted.includes(value));
}
