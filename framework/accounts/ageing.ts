import { Date } from '../common/clock.ts';
import type { ShadowEntry } from './entries.ts';

/** Milliseconds in a day of the shadow file. */
export const DAY_MS: number = 86_400_000;

/** The UTC date, `YYYY-MM-DD`, of a day counted from 1970-01-01. Years past 9999 have a sign and six digits. */
export function dayToDate(day: number): string {
  const date = new Date(day * DAY_MS);
  if (!Number.isInteger(day) || Number.isNaN(date.getTime())) {
    throw new RangeError(`${day} is not a day with a date: give a whole number within 100,000,000 of 0.`);
  }
  return date.toISOString().replace(/T.*/, '');
}

/** The day, counted from 1970-01-01, of a `YYYY-MM-DD` date. */
export function dateToDay(date: string): number {
  const day = Date.parse(`${date}T00:00:00Z`) / DAY_MS;
  // Date.parse rolls 30 February over into March.
  if (!Number.isInteger(day) || dayToDate(day) !== date) {
    throw new RangeError(`${JSON.stringify(date)} is not a date of the calendar, written as YYYY-MM-DD.`);
  }
  return day;
}

/** The turning points in the life of a password and its account. `null` means never, or not set. */
export interface Milestones<When> {
  /** The last password change. */
  readonly lastChange: When | null;
  /** From when the password may be changed again. */
  readonly changeAllowed: When | null;
  /** From when the user is warned. */
  readonly warningStarts: When | null;
  /** When the password expires. */
  readonly passwordExpires: When | null;
  /** When the expired password stops being accepted. */
  readonly passwordInactive: When | null;
  /** When the account expires. */
  readonly accountExpires: When | null;
}

/** What the ageing fields of a shadow entry amount to. */
export interface Ageing {
  /** Whether the last change is day 0, which forces a change at the next login and suspends the rest. */
  readonly mustChange: boolean;
  /** The milestones as days since 1970-01-01. */
  readonly days: Milestones<number>;
  /** The milestones as `YYYY-MM-DD`; `null` too for a day beyond any calendar. */
  readonly dates: Milestones<string>;
}

/** Works out the milestones of a shadow entry. A negative field counts as empty, as it does for shadow. */
export function ageingOf(entry: ShadowEntry): Ageing {
  const mustChange = entry.lastChange === 0;
  const start = mustChange ? null : entry.lastChange;
  const passwordExpires = sum(start, entry.maxDays);
  const warnDays = sum(entry.warnDays);
  const days: Milestones<number> = {
    lastChange: sum(entry.lastChange),
    changeAllowed: sum(start, entry.minDays),
    warningStarts: passwordExpires !== null && warnDays ? passwordExpires - warnDays : null,
    passwordExpires,
    passwordInactive: sum(passwordExpires, entry.inactiveDays),
    accountExpires: sum(entry.expire),
  };
  const dates = Object.entries(days).map(([name, day]) => [name, dateOrNull(day)]);
  return { mustChange, days, dates: Object.fromEntries(dates) as Milestones<string> };
}

function sum(...fields: (number | null)[]): number | null {
  let total = 0;
  for (const field of fields) {
    if (field === null || field < 0) return null;
    total += field;
  }
  return total;
}

function dateOrNull(day: number | null): string | null {
  return day === null || Math.abs(day) > 1e8 ? null : dayToDate(day);
}
