import type { CliOptions } from 'vitest/node';

import { UsageError } from '../common/errors.ts';

/** vitest's flags, parsed. */
export type VitestOptions = CliOptions;

/** The flags that go to vitest. Its parser takes any flag at all, so the list is ours; a unit test keeps it true. */
export const VITEST_FLAGS: readonly string[] = `
  allowOnly attachmentsDir bail cache changed clearScreen color config configLoader detectAsyncLeaks diff
  disableConsoleIntercept exclude execArgv expandSnapshotDiff expect experimental fileParallelism globals
  hideSkippedTests hookTimeout includeTaskLocation inspect inspectBrk isolate logHeapUsage maxConcurrency mode
  outputFile passWithNoTests pool printConsoleTrace project retry run sequence.concurrent sequence.hooks
  sequence.seed sequence.setupFiles sequence.shuffle silent slowTestThreshold strictTags tagsFilter
  teardownTimeout testTimeout update vmMemoryLimit`
  .trim()
  .split(/\s+/);

/** vitest's flags that make no sense here, with what to do instead. */
export const REFUSED_FLAGS: Readonly<Record<string, string>> = {
  root: 'Start the command in that folder.',
  dir: 'Name the folder as a FILE argument.',
  mergeReports: '"shadow-test report DIR..." merges results.',
  coverage: "--source=DIR --gcov measures the coverage of shadow's C code.",
  listTags: '"shadow-test list" shows the markers.',
  dangerouslyIgnoreUnhandledErrors: 'An error outside the tests always fails the run.',
  ...Object.fromEntries(
    'ui open api standalone browser dom environment typecheck clearCache'
      .split(' ')
      .map((name) => [name, 'It needs plain vitest, with the helper from shadow-test-framework/config.']),
  ),
};

const SHORT: Readonly<Record<string, string>> = {
  '-c': '--config',
  '-u': '--update',
  '-r': '--root',
};

/** Whether a flag, as typed, goes to vitest. Throws for one of vitest's that this command cannot honour. */
export function checkVitestFlag(typed: string): boolean {
  const name = (SHORT[typed] ?? typed)
    .replace(/^--(no-)?/, '')
    .replace(/(?<=[a-z])-([a-z])/g, (_, letter: string) => letter.toUpperCase());
  const family = name.replace(/\..*/, '');
  if (Object.hasOwn(REFUSED_FLAGS, family))
    throw new UsageError(`${typed} is not supported. ${REFUSED_FLAGS[family]}`);
  return VITEST_FLAGS.some((flag) => name === flag || name.startsWith(`${flag}.`));
}
