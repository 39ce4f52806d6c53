import type { Software } from '../roles/role.ts';
import { versionMatches } from '../topology/requirements.ts';
import { CommandError } from '../transport/errors.ts';
import { WaitError } from '../transport/interactive-process.ts';
import type { KnownBug } from './markers.ts';

/** The first of a test's known bugs that this software has. */
export function applicableBug(bugs: readonly KnownBug[], software: Software | null): KnownBug | null {
  if (software === null) return null;
  const has = ({ versions, unless }: KnownBug): boolean =>
    versionMatches(software.version, versions) && !(unless && software.packageVersion.search(unless) >= 0);
  return bugs.find(has) ?? null;
}

/** Whether the software under test can be the cause of what a body threw, unlike a broken test or host. */
export function isSymptom(error: unknown): boolean {
  if (Array.isArray(error)) return error.every(isSymptom);
  if (error instanceof CommandError || error instanceof WaitError) return true;
  if (!(error instanceof Error)) return false;
  // `expect(promise).resolves` wraps whatever the promise was rejected with.
  if (error.cause !== undefined) return isSymptom(error.cause);
  return error.name === 'AssertionError' || error.constructor.name === 'JestExtendError';
}
