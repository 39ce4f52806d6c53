import type { RunnerTestCase, RunnerTestSuite, TestContext } from 'vitest';

import { didYouMean } from '../../common/nearest.ts';
import { declarations } from './declarations.ts';

const unknownNames = new WeakMap<TestContext, string>();

/** Remembers a fixture that a test asks its context for, and that is not there. */
export function watchUnknownFixtures(context: TestContext): void {
  const fallback = new Proxy(Object.getPrototypeOf(context) as object, {
    get(inherited, name, receiver): unknown {
      if (typeof name === 'string' && /^(?!then$)[a-z]/i.test(name) && !(name in inherited))
        unknownNames.set(context, name);
      return Reflect.get(inherited, name, receiver);
    },
  });
  Object.setPrototypeOf(context, fallback);
}

/** Replaces the bare `TypeError` of a test that used such a fixture with what to write instead. */
export function explainUnknownFixture(test: RunnerTestCase): void {
  const name = unknownNames.get(test.context);
  const error = test.result?.errors?.find(
    (each) => each.name === 'TypeError' && /undefined/.test(each.message),
  );
  if (name === undefined || !error) return;
  const topology = declarations.get(test)?.topology;
  const fixtures = Object.keys(topology?.roles ?? {});
  const advice = topology
    ? `The topology ${topology.name} gives ({ ${fixtures.join(', ')} }).${didYouMean(name, fixtures)}`
    : "vitest's own `test` has no hosts. Import `test` from 'shadow-test-framework/topologies/client'.";
  error.message = `This test has no fixture "${name}". ${advice}\n${error.message}`;
}

/** Replaces vitest's advice about fixtures in `beforeAll` and `afterAll`, which cannot be followed for hosts. */
export function explainHostInSuiteHook(suite: RunnerTestSuite): void {
  for (const error of suite.result?.errors ?? []) {
    const hook = /^Fixture(Access|Dependency)Error$/.test(error.name ?? '') && /\w+All\b/.exec(error.message);
    const names = /"\w+"(, "\w+")*/.exec(error.message)?.[0];
    if (!hook || !names || !usesHosts(suite, names)) continue;
    error.name = 'UsageError';
    error.message =
      `${hook[0]} cannot use the host ${names}, because hosts are restored after every test. ` +
      'Write beforeEach(async ({ client }) => { … }) instead, or put set-up that all tests share ' +
      'into the `setup` of defineTopology.';
  }
}

function usesHosts(suite: RunnerTestSuite, quotedNames: string): boolean {
  return suite.tasks.some((task) =>
    task.type === 'suite'
      ? usesHosts(task, quotedNames)
      : Object.keys(declarations.get(task)?.topology.roles ?? {}).some((role) =>
          quotedNames.includes(`"${role}"`),
        ),
  );
}
