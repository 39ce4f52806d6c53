import { emptyResults, groupBy, type RunResults } from './result.ts';
import { applyLine, readLines, type StoredRun } from './run-file.ts';

/** The results of several runs as one. A missing shard or a run with no end is listed among the errors. */
export function mergeRuns(runs: readonly StoredRun[]): RunResults {
  const results = emptyResults([...new Set(runs.flatMap(({ header }) => header.distros))]);
  for (const run of runs) {
    const lines = readLines(run);
    for (const line of lines) applyLine(results, line);
    if (lines.at(-1)?.type !== 'end')
      results.errors.push(`${run.header.id} was killed, or has not ended yet.`);
  }
  const shards = runs.flatMap(({ header }) =>
    header.shard ? [{ ...header.shard, distros: header.distros }] : [],
  );
  for (const [first, ...others] of groupBy(shards, ({ series }) => series).values()) {
    if (!first) continue;
    const present = new Set([first, ...others].map(({ index }) => index));
    for (let index = 1; index <= first.count; index++) {
      if (!present.has(index))
        results.errors.push(`Shard ${index}/${first.count} of ${first.distros.join(', ')} is missing.`);
    }
  }
  return results;
}
