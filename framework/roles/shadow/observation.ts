import type { AccountChanges } from '../../accounts/diff.ts';
import type { AccountFile } from '../../accounts/entries.ts';
import type { CommandResult } from '../../transport/command.ts';

/** How a command ended, and what it did to the account files. */
export interface Attempt {
  /** The result, also of a command that failed. */
  readonly result: CommandResult;
  /** What changed meanwhile. */
  readonly changes: AccountChanges;
}

/** What the matchers need to know about a diff, besides its content. */
export interface Observation {
  /** The commands that ran between the two readings. */
  readonly results: readonly CommandResult[];
  /** The optional files that this host does not keep. */
  readonly unkept: readonly AccountFile[];
  /** Adds a line to the test's reports. */
  note(text: string): void;
}

/** Kept beside each diff and not in it, so that a diff stays plain data for `toEqual`. */
export const observations: WeakMap<AccountChanges, Observation> = new WeakMap();

/** Whether a value is the result of a command, or a `CommandError`. */
export function isResult(value: unknown): value is CommandResult {
  return typeof value === 'object' && value !== null && 'exitCode' in value && 'command' in value;
}
