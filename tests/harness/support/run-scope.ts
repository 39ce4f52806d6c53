import type { RunScope } from '../../../framework/engine/clean-up/run-scope.ts';
import { compile } from '../../../scripts/compile.js';

/** Begins a run. Its janitor is a program of its own, so it exists only in compiled form. */
export async function openCompiledRunScope(): Promise<RunScope> {
  compile();
  const compiled = new URL('../../../dist/framework/engine/clean-up/run-scope.js', import.meta.url).href;
  const { openRunScope }: typeof import('../../../framework/engine/clean-up/run-scope.ts') = await import(
    compiled
  );
  return openRunScope();
}
