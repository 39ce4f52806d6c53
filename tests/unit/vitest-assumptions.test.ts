// framework/vitest/ relies on these, and vitest promises none of them. Each test names the file to mend when an
// upgrade breaks it. package.json pins vitest's version for that reason.
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, chai, describe, expect, test, TestRunner } from 'vitest';
import { CHECKOUT, removeFolder, temporaryFolder, writeFiles } from '../harness/support/project.ts';

const PROBE = {
  'package.json': '{ "type": "module" }',
  'runner.js': `import { TestRunner } from 'vitest';
    export default class extends TestRunner {
      note(test, word) { (test.meta.seen ??= []).push(word + ' ' + (test.result.errors?.length ?? 0)); }
      async onBeforeTryTask(test) { await null; this.note(test, 'before'); super.onBeforeTryTask(test); }
      runTask(test) { this.note(test, 'body'); return TestRunner.getTestFn(test)(); }
      onTaskFinished(test) { this.note(test, 'finished'); }
      onAfterRetryTask(test) {
        this.note(test, 'after');
        test.meta.error = test.result.errors?.map((each) => [each.constructor, each.message, each.cause?.message].join())[0];
        if (test.name === 'skipped') Object.assign(test.result, { state: 'skip', pending: true });
        if (test.name === 'not retried') test.retry = { condition: () => false };
        if (test.name === 'thrown') throw [new Error('one'), new Error('two')];
      }
    }`,
  'a.test.js': `import { afterEach, beforeAll, describe, expect, test } from 'vitest';
    expect.extend({ toFail: () => ({ pass: false, message: () => 'no' }) });
    describe('hooks', () => { afterEach(() => { throw new Error(); }); test('order', () => expect(1).toBe(2)); });
    test('skipped', () => expect(1).toBe(2));
    test('not retried', { retry: 2 }, () => expect(1).toBe(2));
    test('thrown', () => {});
    test('matcher', () => expect(1).toFail());
    test('poll', () => expect.poll(() => 1, { timeout: 1 }).toBe(2));
    test('snapshot', () => expect(1).toMatchInlineSnapshot('2'));
    describe('suite', () => { beforeAll(({ client }) => client); test('never', () => {}); });`,
  'b.test.js': `import { test } from 'vitest'; test('dies', () => process.kill(process.pid, 'SIGKILL'));`,
  'main.js': `import { writeFileSync } from 'node:fs';
    import { createVitest } from 'vitest/node';
    const starting = createVitest('test', { watch: false, reporters: [{}] }, { test: { runner: './runner.js' } });
    const handlers = process.listenerCount('SIGINT');
    const vitest = await starting;
    const laterHandlers = process.listenerCount('SIGINT') - handlers;
    const { testModules, unhandledErrors } = await vitest.start();
    const tests = testModules.flatMap((module) => [...module.children.allTests()]);
    const suiteErrors = testModules.flatMap((module) => [...module.children.allSuites()]).flatMap((each) => each.errors());
    writeFileSync('facts.json', JSON.stringify({
      laterHandlers,
      unhandled: unhandledErrors.map(({ message }) => message),
      suiteErrors: suiteErrors.map(({ name, message }) => name + ': ' + message),
      ...Object.fromEntries(tests.map((each) => [each.name, { ...each.meta(), ...each.result() }])),
    }));
    await vitest.close();`,
};

const folder = temporaryFolder({ keep: true });
let facts: Record<string, unknown>;
beforeAll(async () => {
  writeFiles(folder, PROBE);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(join(CHECKOUT, 'node_modules/vitest'), join(folder, 'node_modules/vitest'));
  await execa('node', ['main.js'], { cwd: folder, reject: false });
  facts = JSON.parse(readFileSync(join(folder, 'facts.json'), 'utf8')) as typeof facts;
}, 120_000);
afterAll(() => removeFolder(folder));

describe('worker/runner.ts assumes that vitest', () => {
  test("awaits its hooks in this order, and records the body's errors before onTaskFinished", () => {
    expect(facts['order']).toMatchObject({ seen: ['before 0', 'body 0', 'finished 1', 'after 2'] });
  });
  test('adds each error of a list that onAfterRetryTask throws', () => {
    expect(facts['thrown']).toMatchObject({
      state: 'failed',
      errors: [{ message: 'one' }, { message: 'two' }],
    });
  });
});

describe('worker/test-try.ts assumes that vitest', () => {
  test('reports a result that is marked as pending as skipped', () => {
    expect(facts['skipped']).toMatchObject({ state: 'skipped' });
  });
  test('reads the condition for a retry after each try', () => {
    expect(facts['not retried']).toMatchObject({ seen: { length: 4 } });
  });
  test.for([
    ['matcher', /JestExtendError/],
    ['poll', /,Matcher did not succeed in time/],
    ['snapshot', /,Snapshot .*mismatched,/],
  ] as const)('marks the error of a %s as %s', ([name, mark]) => {
    expect(facts[name]).toMatchObject({ error: expect.stringMatching(mark) });
  });
});

test('worker/fixture-advice.ts assumes that vitest names the hook and the fixture that it cannot give', () => {
  expect(facts['suiteErrors']).toEqual([
    expect.stringMatching(/^FixtureAccessError: .*beforeAll.*"client"/s),
  ]);
});

test("collector.ts assumes that vitest marks a worker's death", () => {
  expect(facts['unhandled']).toEqual([expect.stringContaining('[vitest-pool')]);
});

test('open.ts assumes that createVitest adds its signal handlers before it returns', () => {
  expect(facts['laterHandlers']).toBe(0);
});

test('worker/promise-guard.ts assumes that built-in matchers end in chai.Assertion.prototype.assert', () => {
  const prototype = chai.Assertion.prototype as unknown as { assert: (...args: unknown[]) => void };
  const { assert } = prototype;
  const seen: unknown[] = [];
  prototype.assert = function (this: object) {
    seen.push([chai.util.flag(this, '_name'), chai.util.flag(this, 'object')]);
  };
  try {
    expect('value').toBeNull();
  } finally {
    prototype.assert = assert;
  }
  expect(seen).toEqual([['toBeNull', 'value']]);
});

const fileCollector = TestRunner.getCurrentSuite();
describe('worker/topology-test.ts and describe-options.ts assume that', { timeout: 1234 }, () => {
  const block = TestRunner.getCurrentSuite();
  const isListed = fileCollector.tasks.includes(block);
  test("a file's collector lists those of its blocks, each with its options and a test.fn that registers", () => {
    expect([isListed, block.options, typeof Reflect.get(block.test, 'fn')]).toEqual([
      true,
      expect.objectContaining({ timeout: 1234 }),
      'function',
    ]);
  });
});
