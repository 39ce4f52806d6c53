import type { RunnerTestCase } from 'vitest';

import type { TestRecord } from '../reports/record.ts';
import type { TopologyDefinition } from '../topology/definition.ts';
import type { Markers, ResolvedMarkers } from './markers.ts';

declare module 'vitest' {
  interface TaskMeta {
    shadow?: TestRecord;
  }
  interface TestOptions extends Markers {}
}

/** What is known about a test once it has been collected. */
export interface Plan {
  /** The hosts that it needs. */
  readonly topology: TopologyDefinition;
  /** Its markers, with those it inherits. */
  readonly markers: ResolvedMarkers;
  /** What the reporters get. */
  readonly record: TestRecord;
}

/** The plan of every test that a topology's `test` has registered. */
export const plans: WeakMap<RunnerTestCase, Plan> = new WeakMap();
