import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { Date, performance } from '../common/clock.ts';
import { UsageError } from '../common/errors.ts';
import type { DistroFacts } from './record.ts';
import type { RunResults, TestResult } from './result.ts';

/** The folder, inside the artifacts folder, with a JSON Lines file for each run. */
export const RESULTS_FOLDER = 'results';

const FILE_NAME = /^run-\d{8}T\d{6}-[0-9a-f]{8}\.jsonl$/;

/** The first line of a run's file. */
export interface RunHeader {
  /** The kind of line. */
  readonly type: 'run';
  /** Begins the name of each file that the run wrote. */
  readonly id: string;
  /** Milliseconds since the epoch. */
  readonly startedAt: number;
  /** The process that writes the file. */
  readonly owner: { readonly host: string; readonly pid: number };
  /** The labels of the distros. */
  readonly distros: readonly string[];
  /** The flags that decided where and how its tests ran, such as `--source`. */
  readonly flags?: readonly string[];
  /** Which part of a split run this is. The parts of one run have the same `series`. */
  readonly shard: { readonly index: number; readonly count: number; readonly series: string } | null;
}

/** A line after the first. Only a run that was killed, or is under way, has no `end`. */
export type RunLine =
  | ({ readonly type: 'test' } & TestResult)
  | { readonly type: 'ready'; readonly facts: DistroFacts }
  | { readonly type: 'unavailable'; readonly distro: string; readonly reason: string }
  | { readonly type: 'error'; readonly text: string }
  | { readonly type: 'end'; readonly status: number };

/** A run's file in an artifacts folder. */
export interface StoredRun {
  /** The artifacts folder. */
  readonly artifactsDir: string;
  /** The file. */
  readonly path: string;
  /** Its first line. */
  readonly header: RunHeader;
}

/** Creates the file of a run that this process began. */
export function createRun(
  artifactsDir: string,
  run: Pick<RunHeader, 'distros' | 'shard' | 'flags'>,
  startedAt: number = Math.round(performance.timeOrigin),
): StoredRun {
  const stamp = new Date(startedAt).toISOString().replace(/[-:]|\..*/g, '');
  const id = `run-${stamp}-${randomBytes(4).toString('hex')}`;
  const header: RunHeader = {
    type: 'run',
    id,
    startedAt,
    owner: { host: hostname(), pid: process.pid },
    ...run,
  };
  const path = join(artifactsDir, RESULTS_FOLDER, `${id}.jsonl`);
  mkdirSync(join(artifactsDir, RESULTS_FOLDER), { recursive: true });
  appendFileSync(path, `${JSON.stringify(header)}\n`);
  return { artifactsDir, path, header };
}

/** Adds a line at once, so that it outlives a run that is killed. */
export function appendLine(run: StoredRun, line: RunLine): void {
  appendFileSync(run.path, `${JSON.stringify(line)}\n`);
}

/** The runs in an artifacts folder, latest first. Files that are not ours are passed over. */
export function storedRuns(artifactsDir: string): StoredRun[] {
  const folder = join(artifactsDir, RESULTS_FOLDER);
  return namesIn(folder)
    .filter((name) => FILE_NAME.test(name))
    .flatMap((name) => {
      const path = join(folder, name);
      const header = readHeader(path);
      return header && name === `${header.id}.jsonl` ? [{ artifactsDir, path, header }] : [];
    })
    .sort((one, other) => other.header.startedAt - one.header.startedAt);
}

/** The latest run of an artifacts folder: one file, or the latest of each of its shards. */
export function latestRun(artifactsDir: string): StoredRun[] {
  const runs = storedRuns(artifactsDir);
  const series = runs[0]?.header.shard?.series;
  if (series === undefined) return runs.slice(0, 1);
  const shards = runs.filter(({ header }) => header.shard?.series === series);
  return shards.filter(
    (run) => run === shards.find(({ header }) => header.shard?.index === run.header.shard?.index),
  );
}

/** The lines after the header. A last line that a kill cut short is left out. */
export function readLines(run: StoredRun): RunLine[] {
  const lines = readFileSync(run.path, 'utf8').split('\n').slice(1, -1);
  return lines.map((line, index) => {
    try {
      return JSON.parse(line) as RunLine;
    } catch {
      throw new UsageError(
        `${run.path}:${index + 2} is not JSON. Copy the results again, or repeat the run.`,
      );
    }
  });
}

/** Adds what a line records to the results. */
export function applyLine(results: RunResults, line: RunLine): void {
  if (line.type === 'test') results.tests.push(line);
  else if (line.type === 'ready') results.facts.push(line.facts);
  else if (line.type === 'unavailable') results.unavailable.push(line);
  else if (line.type === 'error') results.errors.push(line.text);
}

/** The names in a folder; none when it is not there. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
    throw error;
  }
}

/** When a file last changed, or 0 when another run has just removed it. */
export function changedAt(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function readHeader(path: string): RunHeader | null {
  try {
    const bytes = readFileSync(path);
    const header = JSON.parse(bytes.toString('utf8', 0, bytes.indexOf('\n'))) as RunHeader;
    return header.type === 'run' ? header : null;
  } catch {
    return null;
  }
}
