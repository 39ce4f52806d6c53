import { OUTSIDE_TESTS, type RunResults, type TestResult } from '../result.ts';

/** One test on two revisions. */
export interface Pair {
  /** On the earlier one. It is `null` for a failure outside the tests that the earlier one does not have. */
  readonly before: TestResult | null;
  /** On the later one. */
  readonly after: TestResult;
}

/** How the results of two revisions differ. */
export interface Changes {
  /** Tests that the change made fail, or fail in another way than their known bug. */
  readonly broken: Pair[];
  /** Tests that failed, or showed a known bug, and pass now. */
  readonly fixed: Pair[];
  /** Tests that fail on both. */
  readonly stillFailing: Pair[];
  /** Tests that fail now, and were skipped before. */
  readonly firstFailing: Pair[];
  /** Tests that ran before, and are skipped now. */
  readonly noLongerRun: Pair[];
}

/** Pairs the tests of two runs, and sorts out those whose outcome matters to the author of the change. */
export function changesBetween(base: Pick<RunResults, 'tests'>, tree: Pick<RunResults, 'tests'>): Changes {
  const earlier = new Map(base.tests.map((test) => [keyOf(test), test]));
  const changes: Changes = { broken: [], fixed: [], stillFailing: [], firstFailing: [], noLongerRun: [] };
  for (const after of tree.tests) {
    const before = earlier.get(keyOf(after)) ?? null;
    // A file has a result outside its tests only when it fails there.
    const unreported = after.titles.at(-1) === OUTSIDE_TESTS ? 'passed' : 'skipped';
    const kind = KINDS[before ? stateOf(before) : unreported][stateOf(after)];
    if (kind) changes[kind].push({ before, after });
  }
  return changes;
}

/** How a test went. One whose known bug is gone has passed, even where `--strict-known-bugs` fails it for that. */
export function stateOf({ outcome, knownBug, failures }: TestResult): TestResult['outcome'] {
  return knownBug?.outcome === 'fixed' && failures.length <= 1 ? 'passed' : outcome;
}

type State = TestResult['outcome'];

/** By the state before, and then by the state after. */
const KINDS: Record<State, Partial<Record<State, keyof Changes>>> = {
  passed: { failed: 'broken', 'known-bug': 'broken', skipped: 'noLongerRun' },
  'known-bug': { failed: 'broken', passed: 'fixed', skipped: 'noLongerRun' },
  failed: { failed: 'stillFailing', passed: 'fixed', skipped: 'noLongerRun' },
  skipped: { failed: 'firstFailing' },
};

function keyOf({ distro, file, titles }: TestResult): string {
  return JSON.stringify([distro, file, titles]);
}
