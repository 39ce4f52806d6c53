import type { RunScope } from '../../../framework/engine/clean-up/run-scope.ts';
import { compiledTooling } from '../../../scripts/compile.js';

/** Begins a run. Its janitor is a program of its own, so it exists only in compiled form. */
export async function openCompiledRunScope(): Promise<RunScope> {
  return (await compiledTooling()).openRunScope();
}
