import { readdirSync } from 'node:fs';
import { chosenTests, fileOf, recordOf, resultsOfSuites } from '../vitest/results.ts';
import type { TestRecord } from '../reports/record.ts';
import type { TestResult } from '../reports/result.ts';
import { isSelected } from '../runner/selection.ts';
import { defaultSettings, type Selection } from '../runner/settings.ts';
import { UsageError } from '../common/errors.ts';
import { didYouMean } from '../common/nearest.ts';
import { findSpecifications, openVitest } from './open.ts';
import type { RunRequest } from './request.ts';

/** A test that was found without running it. */
export interface FoundTest extends TestRecord {
  /** Its name with those of its `describe` blocks. */
  readonly name: string;
  /** Its file, relative to the project. */
  readonly file: string;
}

/** What a pass over the test files found. */
export interface Found {
  /** The tests. */
  readonly tests: FoundTest[];
  /** The files that could not be loaded. */
  readonly broken: TestResult[];
}

/** Loads the test files, with no engine, and applies the filters. A value that no test has is an error. */
export async function collectSelected(request: RunRequest): Promise<Found> {
  const { selection } = request.settings;
  // Naming a topology also brings out the tests that prefer another.
  const found = await collect(request, selection.topologies);
  if (found.broken.length === 0 && !request.options.passWithNoTests && mistake(selection, found.known)) {
    const others = selection.topologies.length > 0 ? (await collect(request, [])).known : [];
    const message = mistake(selection, [...found.known, ...others]);
    if (message) throw new UsageError(message);
  }
  const tests = found.tests.filter((test) => isSelected(test, selection));
  if (tests.length === 0 && found.broken.length === 0 && !request.options.passWithNoTests)
    throw nothingSelected(request);
  return { tests, broken: found.broken };
}

/** The error for filters that leave no test. */
export function nothingSelected({ settings: { selection }, namePattern }: RunRequest): UsageError {
  const filters = Object.entries({
    '--ticket': selection.tickets,
    '--tier': selection.tiers,
    '--importance': selection.importances,
    '--topology': selection.topologies,
    '--not-topology': selection.notTopologies,
    '-t': namePattern === null ? [] : [namePattern],
  }).flatMap(([flag, values]) => (values.length > 0 ? [`${flag}=${values.join(',')}`] : []));
  return new UsageError(
    `No test matches ${filters.join(' ') || 'the arguments'}. "shadow-test list" shows the tests.`,
  );
}

async function collect(
  request: RunRequest,
  topologies: readonly string[],
): Promise<Found & { known: TestRecord[] }> {
  const selection = { ...defaultSettings(request.settings.root).selection, topologies };
  const vitest = await openVitest({ ...request, settings: { ...request.settings, selection } }, null, {
    reporters: [{}],
    maxWorkers: 1,
  });
  try {
    const specifications = await findSpecifications(vitest, request);
    // Every distro has the same tests.
    const own = specifications.filter(({ project }) => project === specifications[0]?.project);
    const { testModules, unhandledErrors } = await vitest.collectTests(own);
    if (unhandledErrors.length > 0)
      throw new UsageError(`The test files cannot be loaded: ${(unhandledErrors[0] as Error).message}`);
    const modules = testModules.toSorted((one, other) => (one.moduleId < other.moduleId ? -1 : 1));
    const broken = modules.flatMap(resultsOfSuites);
    for (const { file, failures } of broken) {
      const misuse = failures.find(({ name }) => name === 'UsageError');
      if (misuse) throw new UsageError(`${misuse.frames[0] ?? file}: ${misuse.message}`);
    }
    return {
      broken,
      known: modules.flatMap((module) => [...module.children.allTests()].map(recordOf)),
      tests: modules.flatMap((module) =>
        chosenTests(module).map((test) => ({ ...recordOf(test), name: test.fullName, file: fileOf(module) })),
      ),
    };
  } finally {
    await vitest.close();
  }
}

function mistake(selection: Selection, known: readonly TestRecord[]): string | undefined {
  const tickets = known.flatMap((test) => test.tickets);
  const topologies = known.map((test) => test.topology);
  const shipped = readdirSync(new URL('../../topologies', import.meta.url)).map((name) =>
    name.replace(/\..*/, ''),
  );
  const check = (what: string, wanted: readonly string[], valid: readonly string[]): string | undefined => {
    const unknown = wanted.find((value) => !valid.includes(value));
    return unknown && `No test has the ${what} ${unknown}.${didYouMean(unknown, [...new Set(valid)])}`;
  };
  return (
    check('ticket', selection.tickets, tickets) ??
    check('topology', selection.topologies, topologies) ??
    check('topology', selection.notTopologies, [...topologies, ...shipped])
  );
}
