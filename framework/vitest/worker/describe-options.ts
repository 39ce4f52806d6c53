import { TestRunner } from 'vitest';

type Collector = ReturnType<typeof TestRunner.getCurrentSuite>;

// vitest merges each describe's options over its parent's, which would lose an outer block's tickets.
// Only the file's own collector leads to the blocks in between, and it is current only before the import.
let fileCollector: Collector | null = null;

/** Call just before a test file is imported. */
export function beginFile(): void {
  fileCollector = TestRunner.getCurrentSuite();
}

/** The `describe` blocks around the test that is being registered, outermost first. */
export function enclosingBlocks(): { readonly name: string; readonly options: object }[] {
  const current = TestRunner.getCurrentSuite();
  const chain = (fileCollector && pathTo(current, fileCollector)) ?? [current];
  return chain
    .filter((each) => each !== fileCollector)
    .map(({ name, options }) => ({ name, options: options ?? {} }));
}

function pathTo(wanted: Collector, from: Collector): Collector[] | null {
  if (from === wanted) return [from];
  for (const task of from.tasks) {
    const rest = task.type === 'collector' ? pathTo(wanted, task as Collector) : null;
    if (rest) return [from, ...rest];
  }
  return null;
}
