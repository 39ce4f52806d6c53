import { inject, type RunnerTestCase, type TestAPI, type TestContext, TestRunner } from 'vitest';

import {
  type Fixtures,
  type RoleSpecs,
  slotsOf,
  type TopologyDefinition,
} from '../../topology/definition.ts';
import { checkRequirementNames } from '../../topology/requirements.ts';
import { UsageError } from '../../common/errors.ts';
import { enclosingBlocks } from './describe-options.ts';
import { choice, validate } from '../../common/validate.ts';
import { type ResolvedMarkers, resolveMarkers } from '../../runner/markers.ts';
import { declarations } from './declarations.ts';
import { isPicked, isSelected } from '../../runner/selection.ts';
import type { RunSettings } from '../../runner/settings.ts';
import { wantedHosts } from '../../runner/wanted-hosts.ts';
import { needsAllHosts } from '../../providers/existing/match-hosts.ts';
import { tryOf } from './worker.ts';

/** A set of hosts in roles, and the `test` that runs on it. */
export interface Topology<Specs extends RoleSpecs = RoleSpecs> {
  /** What it was defined with. */
  readonly definition: TopologyDefinition<Specs>;
  /** vitest's `test`, with a fixture for each role. */
  readonly test: TestAPI<Fixtures<Specs>>;
}

type FixturesOf<T> = T extends { readonly definition: TopologyDefinition<infer Specs> }
  ? Fixtures<Specs>
  : never;

/** The fixtures that all of these topologies have. */
export type SharedFixtures<T> = { [Name in keyof FixturesOf<T>]: FixturesOf<T>[Name] };

/** Defines the hosts that some tests need. Nothing starts until such a test runs. */
export function defineTopology<const Specs extends RoleSpecs>(
  definition: TopologyDefinition<Specs>,
): Topology<Specs> {
  checkRequirementNames([definition.requires ?? []].flat(), slotsOf(definition as TopologyDefinition));
  let test: TestAPI<Fixtures<Specs>> | undefined;
  return {
    definition,
    // Lazy, since vitest can make a `test` only while it collects a file.
    get test() {
      return (test ??= createTest([definition as TopologyDefinition]));
    },
  };
}

/** A `test` that runs on each of several topologies, or on its `preferredTopology` unless `--topology` is given. */
export function testOn<const T extends readonly { readonly definition: object }[]>(
  ...topologies: T
): TestAPI<SharedFixtures<T[number]>> {
  if (topologies.length === 0) throw new UsageError('testOn needs at least one topology.');
  return createTest(topologies.map(({ definition }) => definition as TopologyDefinition));
}

function createTest<Context>(topologies: readonly TopologyDefinition[]): TestAPI<Context> {
  const base = TestRunner.createTaskCollector(function (this: object, name: unknown, ...rest: unknown[]) {
    const settings = runSettings();
    const options = rest.find((argument) => typeof argument === 'object' && argument !== null) ?? {};
    const blocks = enclosingBlocks();
    const markers = resolveMarkers([...blocks.map((block) => block.options), options], settings.trackers);
    const collector = TestRunner.getCurrentSuite();
    const titleOn = (topology: TopologyDefinition): string =>
      topologies.length > 1 ? `${String(name)} (${topology.name})` : String(name);
    const nameOn = (topology: TopologyDefinition): string =>
      [...blocks.map((block) => block.name), titleOn(topology)].join(' > ');
    (collector.file.meta.shadowDeclared ??= []).push(...topologies.map(nameOn));
    const { tier, importance, tickets } = markers;
    for (const topology of chooseTopologies(topologies, markers, settings)) {
      const traits = markers.knownBugs.flatMap((bug) => bug.requires ?? []);
      checkRequirementNames([...markers.requires, ...traits], slotsOf(topology));
      const record = { topology: topology.name, tier, importance, tickets };
      if (!isSelected(record, settings.selection)) continue;
      const { exactHosts, root } = settings;
      if (exactHosts && !needsAllHosts(exactHosts, wantedHosts(slotsOf(topology), root))) continue;
      if (!isPicked(settings.picked, collector.file.name, nameOn(topology))) continue;

      Reflect.apply(Reflect.get(collector.test, 'fn') as () => void, this, [titleOn(topology), ...rest]);
      const task = collector.tasks.at(-1) as RunnerTestCase;
      task.meta.shadow = record;
      declarations.set(task, { topology, markers, record });
    }
  });
  const names = new Set(topologies.flatMap(({ roles }) => Object.keys(roles)));
  const fixtures = [...names].map((name) => [
    name,
    async ({ task }: TestContext, use: (role: unknown) => Promise<void>) =>
      use((await tryOf(task as RunnerTestCase).lifeCycle.begin()).roles.fixtures[name]),
  ]);
  return base.extend(Object.fromEntries(fixtures) as object) as unknown as TestAPI<Context>;
}

function chooseTopologies(
  topologies: readonly TopologyDefinition[],
  { preferredTopology }: ResolvedMarkers,
  { selection }: RunSettings,
): readonly TopologyDefinition[] {
  if (preferredTopology === null) return topologies;
  const names = topologies.map(({ name }) => name);
  const preferred = validate(choice('preferredTopology', names), preferredTopology);
  const overruled = selection.topologies.length > 0 || selection.notTopologies.includes(preferred);
  return overruled ? topologies : topologies.filter(({ name }) => name === preferred);
}

function runSettings(): RunSettings {
  const provided = inject('shadowTest') as { settings: RunSettings } | undefined;
  if (provided) return provided.settings;
  throw new UsageError(
    'These tests need hosts. Run them with shadow-test, or configure vitest with shadow-test-framework/config.',
  );
}
