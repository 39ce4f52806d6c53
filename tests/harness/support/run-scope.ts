import type { RunScope } from '../../../framework/providers/run-scope.ts';
import { compile } from '../../../scripts/compile.js';

/** Begins a run. Its janitor is a program of its own, so it exists only in compiled form. */
export async function openCompiledRunScope(): Promise<RunScope> {
  compile();
  const compiled = new URL('../../../dist/framework/providers/run-scope.js', import.meta.url).href;
  const { openRunScope }: typeof import('../../../framework/providers/run-scope.ts') = await import(compiled);
  return openRunScope();
}
