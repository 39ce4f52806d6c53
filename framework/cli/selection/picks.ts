import type { PickedTests } from '../../runner/selection.ts';
import type { RunRequest } from '../../vitest/request.ts';

/** A test, or with no name every test of a file. */
export interface Pick {
  /** The file, relative to the project. */
  readonly file: string;
  /** The test's name with those of its `describe` blocks, or `null`. */
  readonly name: string | null;
}

/** The request, narrowed to those of its tests that are among `picks`. Files run in the order of `picks`. */
export function narrowTo(request: RunRequest, picks: readonly Pick[]): RunRequest {
  const earlier = request.settings.picked;
  const picked: Record<string, string[] | null> = {};
  for (const { file, name } of picks) {
    const allowed: PickedTests[string] | undefined = earlier === null ? null : earlier[file];
    if (allowed === undefined || (name !== null && allowed?.includes(name) === false)) continue;
    if (name === null) picked[file] = allowed && [...allowed];
    else if (picked[file] !== null) (picked[file] ??= []).push(name);
  }
  return { ...request, settings: { ...request.settings, picked } };
}
