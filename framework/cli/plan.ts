import { availableParallelism } from 'node:os';
import { parseCLI, type CliOptions } from 'vitest/node';
import type { RunSettings } from '../runner/settings.ts';
import { messageOf, UsageError } from '../transport/errors.ts';
import { lastValue, type Arguments } from './flags.ts';
import { findTestFiles, type TestFiles } from './test-files.ts';

/** What to ask of vitest. */
export interface Plan {
  /** The run's settings. */
  readonly settings: RunSettings;
  /** Where the tests are. */
  readonly files: TestFiles;
  /** vitest's options, without reporters and shard. */
  readonly options: CliOptions;
  /** The part of the files to run, or `null` for all. */
  readonly shard: { readonly index: number; readonly count: number } | null;
}

/** Reads the FILE arguments and vitest's flags. */
export function makePlan(args: Arguments, settings: RunSettings): Plan {
  const { filter, options } = parseVitestFlags(args.rest);
  checkCounts(options);
  const { exclude, ...others } = options;
  const files = findTestFiles(settings.root, filter.map(String), args.flags.has('builtin'));
  const pattern = lastValue(args, 'testNamePattern');
  return {
    settings,
    files,
    shard: toShard(lastValue(args, 'shard')),
    options: {
      config: false,
      ...others,
      root: settings.root,
      watch: false,
      // There is one terminal for the shell.
      maxWorkers: settings.debugOnFailure ? 1 : toWorkers(lastValue(args, 'maxWorkers'), settings),
      ...(exclude !== undefined && { cliExclude: [exclude].flat() }),
      ...(pattern !== undefined && { testNamePattern: checkPattern(pattern) }),
      ...(files.filters.some((each) => /:\d+$/.test(each)) && { includeTaskLocation: true }),
    },
  };
}

function parseVitestFlags(rest: readonly string[]): ReturnType<typeof parseCLI> {
  try {
    return parseCLI(['vitest', 'run', ...rest]);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

// vitest takes any text for these, and then acts as if the flag were not there.
function checkCounts(options: CliOptions): void {
  for (const name of ['bail', 'retry', 'testTimeout', 'hookTimeout', 'teardownTimeout'] as const) {
    const value: unknown = options[name];
    if (typeof value === 'string' || (typeof value === 'number' && !(Number.isInteger(value) && value >= 0)))
      throw new UsageError(`--${name} must be a whole number, not ${value}.`);
  }
}

function toShard(text: string | undefined): Plan['shard'] {
  if (text === undefined) return null;
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(text) ? text.split('/').map(Number) : [];
  if (index >= 1 && index <= count) return { index, count };
  throw new UsageError(
    `--shard must be INDEX/COUNT with an index from 1 to the count, such as 1/2, not ${text}.`,
  );
}

function toWorkers(text: string | undefined, { hostsFile }: RunSettings): number | string {
  // An existing host serves one worker at a time.
  if (text === undefined) return hostsFile === null ? availableParallelism() : 1;
  if (/^[1-9]\d*%?$/.test(text)) return text.endsWith('%') ? text : Number(text);
  throw new UsageError(`--maxWorkers must be a number from 1 or a percentage, not ${text}.`);
}

function checkPattern(pattern: string): string {
  try {
    RegExp(pattern);
    return pattern;
  } catch (error) {
    throw new UsageError(`-t takes a regular expression. ${messageOf(error)}`);
  }
}
