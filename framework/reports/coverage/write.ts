import { rmSync } from 'node:fs';
import { join, posix } from 'node:path';
import libCoverage, { type FileCoverageData, type Range } from 'istanbul-lib-coverage';
import libReport from 'istanbul-lib-report';
import reports from 'istanbul-reports';
import type { FileCounts } from '../../source/coverage/gcov.ts';
import { mergeCounts } from './merge.ts';
import { renderTable } from './table.ts';

/** Removes an earlier run's coverage reports, which must not pass for this run's. */
export function removeCoverage(artifactsDir: string): void {
  for (const name of ['lcov.info', 'html'])
    rmSync(join(artifactsDir, 'coverage', name), { recursive: true, force: true });
}

/** Writes `coverage/lcov.info` and `coverage/html/` into the artifacts folder, and returns the text for the terminal. */
export function writeCoverage(artifactsDir: string, counts: readonly FileCounts[]): string {
  const files = mergeCounts(counts);
  const dir = join(artifactsDir, 'coverage');
  const texts = new Map(files.map(({ path, text }) => [posix.join('/', path), text]));
  const coverageMap = libCoverage.createCoverageMap();
  for (const file of files) coverageMap.addFileCoverage(toIstanbul(file));

  const context = libReport.createContext({
    dir,
    coverageMap,
    sourceFinder: (path) => texts.get(path) ?? '',
  });
  reports.create('lcovonly', { projectRoot: '/' }).execute(context);
  reports.create('html', { subdir: 'html' }).execute(context);
  return `Line coverage\n${renderTable(files)}\nlcov data: ${join(dir, 'lcov.info')}\nHTML report: ${join(dir, 'html', 'index.html')}`;
}

// gcov counts lines, so each line stands for one of istanbul's statements.
function toIstanbul({ path, text, lines, functions }: FileCounts): FileCoverageData {
  const source = text.split('\n');
  const at = (line: number): Range => ({
    start: { line, column: 0 },
    end: { line, column: source[line - 1]?.length ?? 0 },
  });
  const forks = lines.filter(({ branches }) => branches.length > 0);
  return {
    path: posix.join('/', path),
    statementMap: numbered(lines, ({ line }) => at(line)),
    s: numbered(lines, ({ count }) => count),
    fnMap: numbered(functions, ({ name, line }) => ({ name, line, decl: at(line), loc: at(line) })),
    f: numbered(functions, ({ count }) => count),
    branchMap: numbered(forks, ({ line, branches }) => ({
      type: 'branch',
      line,
      loc: at(line),
      locations: branches.map(() => at(line)),
    })),
    b: numbered(forks, ({ branches }) => branches),
  };
}

function numbered<Item, Value>(
  items: readonly Item[],
  valueOf: (item: Item) => Value,
): Record<string, Value> {
  return Object.fromEntries(items.map((item, index) => [index, valueOf(item)]));
}
