import type { History } from '../source/history.ts';
import type { Software } from '../roles/role.ts';
import type { TestRecord } from '../reports/record.ts';
import type { RoleInstances } from '../topology/role-instances.ts';
import { findUnmet, plainVersion, softwareOf } from '../topology/requirements.ts';
import { isInRange, isOutsideRange } from '../common/versions.ts';

/** How a known bug makes its test fail. Every part that is given must hold. */
export interface Symptom {
  /** The wrong status of the command that the failure names, or else of the test's last command. */
  readonly exitCode?: number;
  /** The signal that this command dies of, such as `SIGSEGV`. Only this excuses a crash. */
  readonly signal?: string;
  /** Text in the failure as it is printed: its message, the command's output or a line of the diff. Only text of a sanitizer's report excuses that report. */
  readonly message?: string | RegExp;
  /** A diagnostic that the command prints. With `exitCode`, the built-in suite lets another wording count too. */
  readonly says?: string | RegExp;
}

/** A bug that some versions of the software under test have, so that the test fails there. */
export interface KnownBug {
  /** The bug's ticket, such as `gh#835`. */
  readonly ticket: string;
  /** The upstream versions that have the bug, as a semver range such as `<4.18.0`. */
  readonly versions: string;
  /** The commit that brought the bug. In a tree with history, it replaces the lower end of `versions`. */
  readonly introducedBy?: string;
  /** The commit that fixed the bug. In a tree with history, it replaces the upper end of `versions`. */
  readonly fixedBy?: string;
  /** Matches the only package versions that have the bug, such as those with a distro's patch. */
  readonly only?: RegExp;
  /** Matches the package versions that carry a backported fix. */
  readonly unless?: RegExp;
  /** What a host must have for the bug to show, named as in a test's `requires`. */
  readonly requires?: string | readonly string[];
  /** How the test fails, or a list of the ways. Any other failure fails the test. */
  readonly symptom?: Symptom | readonly Symptom[];
}

/** Whether this software has the bug. `history` is that of the tree that it was built from, if any. */
export async function hasBug(
  bug: KnownBug,
  { version, packageVersion }: Software,
  history: Pick<History, 'has'> | null,
): Promise<boolean> {
  if (bug.only && packageVersion.search(bug.only) < 0) return false;
  if (bug.unless && packageVersion.search(bug.unless) >= 0) return false;
  const has = async (commit: string | undefined): Promise<boolean | null> =>
    commit === undefined || history === null ? null : history.has(commit);
  const [introduced, fixed] = [await has(bug.introducedBy), await has(bug.fixedBy)];
  const release = plainVersion(version);
  if (introduced === null && fixed === null) return isInRange(release, bug.versions);
  const hasBegun = introduced ?? !isOutsideRange(release, bug.versions, '<');
  const hasEnded = fixed ?? isOutsideRange(release, bug.versions, '>');
  return hasBegun && !hasEnded;
}

/** Those of a test's known bugs that its hosts have. */
export async function bugsOn(
  members: RoleInstances['members'],
  bugs: readonly KnownBug[],
  history: Pick<History, 'has'> | null,
): Promise<KnownBug[]> {
  const [first] = members;
  const present: KnownBug[] = [];
  for (const bug of bugs) {
    const software = first && (await softwareOf(first.role));
    if (!software || !(await hasBug(bug, software, first.host.runsOnDistro ? history : null))) continue;
    if ((await findUnmet([bug.requires ?? []].flat(), members)) === null) present.push(bug);
  }
  return present;
}

/** Notes in a test's record that a bug which its hosts have was not seen, and gives the error that this is when `isStrict`. */
export function remarkOn(
  { ticket }: KnownBug,
  record: TestRecord,
  state: 'pass' | 'fail',
  isStrict: boolean,
): Error[] {
  if (state === 'fail') {
    record.notes = [...(record.notes ?? []), `The known bug ${ticket} does not account for this failure.`];
    return [];
  }
  record.knownBug = { ticket, outcome: 'fixed' };
  const advice = 'Narrow its "versions", give the commit as "fixedBy", or name the package in "unless".';
  return isStrict ? [new Error(`The known bug ${ticket} did not show. ${advice}`)] : [];
}
