import type { Importance, TestRecord, Tier } from '../reports/record.ts';

/** Which tests to run. Values of one field are ORed, fields are ANDed, and an empty field selects all. */
export interface Selection {
  /** Tickets such as `gh#835`. */
  readonly tickets: readonly string[];
  /** Tiers. */
  readonly tiers: readonly Tier[];
  /** Importances. */
  readonly importances: readonly Importance[];
  /** Topologies to run. */
  readonly topologies: readonly string[];
  /** Topologies to leave out; this wins over `topologies`. */
  readonly notTopologies: readonly string[];
}

/** Tests by file, in the order in which the files run. `null` stands for every test of its file. */
export type PickedTests = Readonly<Record<string, readonly string[] | null>>;

/** Whether a test is among the picked ones. `file` is relative to the project. */
export function isPicked(picked: PickedTests | null, file: string, name: string): boolean {
  return picked === null || picked[file] === null || (picked[file]?.includes(name) ?? false);
}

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
