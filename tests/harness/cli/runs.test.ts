import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, IMPORTS, shadowTest, startShadowTest, writeFiles } from '../support/index.ts';
import { parseXml } from '../support/xml.ts';

const withoutTimes = (path: string) => readFileSync(path, 'utf8').replace(/ time="[\d.]+"/g, '');

test('two shards, merged, give exactly the results of one run', async () => {
  const project = createProject('markers');
  const [whole, first, second] = await Promise.all([
    shadowTest(project, ['--artifacts-dir=whole', '--maxWorkers=1']),
    shadowTest(project, ['--shard=1/2', '--artifacts-dir=parts/1']),
    shadowTest(project, ['--shard=2/2', '--artifacts-dir=parts/2']),
  ]);
  expect([whole.status, first.status, second.status], whole.output).toEqual([0, 0, 0]);
  expect([first.tests.length, second.tests.length].sort((one, other) => one - other)).toEqual([1, 5]);

  const merged = await shadowTest(project, ['report', 'parts']);
  expect(merged.stdout).toMatch(/\n6 passed, 0 failed, 0 skipped\n$/);
  expect(merged.stdout).not.toContain('Error');
  expect(withoutTimes(join(project, 'artifacts/report/junit.xml'))).toBe(
    withoutTimes(join(project, 'whole/junit.xml')),
  );
});

test('a distro that cannot start does not stop the others, and the run exits 3', async () => {
  const project = createProject('markers');
  const run = await shadowTest(project, ['--distro=alpine:0.0,debian', '-t', 'smoke'], {
    env: { SHADOW_TEST_PULL: 'never' },
  });
  expect(run.outcomes['smoke [debian]'], run.output).toBe('passed');
  expect(run.stdout).toMatch(
    /\[alpine:0\.0\] could not start: The base image \S*alpine:0\.0 .*\n.*SHADOW_TEST_PULL=never/,
  );
  expect(run.stdout).toMatch(/^alpine:0\.0 +could not start +0 +0 /m);
  expect(parseXml(readFileSync(join(run.artifactsDir, 'junit.xml'), 'utf8'), 'error')).toHaveLength(1);
  expect(run).toMatchObject({ status: 3, leftovers: [] });
});

test('a known bug never hides a broken set-up or connection, and --strict-known-bugs fails one that is gone', async () => {
  const project = createProject({
    'a.test.ts': `${IMPORTS}import { beforeEach } from 'vitest';
      const knownBug = { ticket: 'gh#1', versions: '>=4.0.0' };
      test('assertion', { knownBug }, ({ client }) => expect(client).toBeNull());
      test('gone', { knownBug }, ({ client }) => client.useradd('tuser'));
      test('connection', { knownBug }, ({ client }) => client.run('kill -9 $PPID; sleep 60'));
      test('typo', { knownBug }, ({ client }) => client.usradd('tuser'));
      describe('set-up', () => {
        beforeEach(({ client }) => client.useradd('root'));
        test('breaks', { knownBug }, ({ client }) => expect(client).toBeNull());
      });`,
  });
  const run = await shadowTest(project, ['--strict-known-bugs']);
  expect(run.outcomes, run.output).toEqual({
    assertion: 'known-bug',
    gone: 'failed',
    connection: 'failed',
    typo: 'failed',
    'set-up > breaks': 'failed',
  });
  expect(run.tests[1]?.failures[0]?.message).toContain('gh#1');
  expect(run.tests[2]?.failures[0]?.name).toBe('ConnectionLostError');
  expect(run.status).toBe(3);
});

test("--retry and --bail are vitest's, and what --bail cuts short is no result", async () => {
  const project = createProject({
    'a.test.ts': `${IMPORTS}let tries = 0;
      test('flaky', async ({ client }) => expect([await client.useradd('tuser'), ++tries][1]).toBe(2));
      test('fails', ({ client }) => client.useradd('root'));
      test('cut short', ({ client }) => client.run('sleep 20'));`,
  });
  const run = await shadowTest(project, ['--retry=1', '--bail=1', '--reporter=verbose']);
  expect([run.status, run.outcomes], run.output).toEqual([1, { flaky: 'passed', fails: 'failed' }]);
  expect(run.stdout, "after vitest's reporter").toMatch(/retry x1[^]*Artifacts: /);
});

test('an unknown requirement is an error that names the nearest', async () => {
  const project = createProject({
    'a.test.ts': `${IMPORTS}test('a', { requires: 'gshadwo' }, ({ client }) => client.pwck('-r'));`,
  });
  const run = await shadowTest(project);
  expect(run.stdout).toMatch(/gshadwo.*Did you mean .?gshadow/);
  expect(run.status).toBe(2);
});

test('a new run replaces the artifacts of the last, and keeps files that are not ours', async () => {
  const project = createProject({
    'a.test.ts': `${IMPORTS}test('adds', ({ client }) => client.useradd('tuser'));`,
  });
  const first = await shadowTest(project, ['--artifacts=always', '--verbose', '--isolation=container'], {
    env: { NO_COLOR: undefined, FORCE_COLOR: '1' },
  });
  expect(first.stdout).toMatch(/#1 client \$ useradd tuser\n +exited with 0/);
  expect(first.stdout).toContain('\x1b[32m✓');
  expect(first.tests[0]?.commands?.[0]).toMatchObject({ command: 'useradd tuser', exitCode: 0 });
  const folder = join(first.artifactsDir, first.tests[0]?.artifacts?.folder ?? '');
  expect(existsSync(join(folder, 'commands.log'))).toBe(true);

  writeFiles(folder, { 'mine.txt': 'notes' });
  writeFiles(project, { 'a.test.ts': `${IMPORTS}test('fails', ({ client }) => client.useradd('root'));` });
  const second = await shadowTest(project, ['--artifacts=never']);
  expect(second.status).toBe(1);
  expect(readdirSync(join(folder, '..'), { recursive: true })).toHaveLength(2);
  expect(readdirSync(folder)).toEqual(['mine.txt']);
  expect(readdirSync(join(second.artifactsDir, 'results'))).toHaveLength(1);
});

test('Ctrl-C keeps the results so far, cleans up and exits 130', async () => {
  const project = createProject({
    'a.test.ts': `${IMPORTS}
      test('done', ({ client }) => client.useradd('tuser'));
      test('cut short', ({ client }) => client.run('sleep 600', { timeout: 0 }));
      test('never begun', ({ client }) => client.useradd('tuser'));`,
  });
  const started = startShadowTest(project, ['--verbose']);
  await started.waitFor('> done');
  started.signalGroup('SIGINT');
  const run = await started.finished;
  expect([run.status, run.outcomes, run.leftovers], run.output).toEqual([130, { done: 'passed' }, []]);
  expect(readdirSync(join(run.artifactsDir, 'allure-results'))).toHaveLength(1);
  expect(run.stdout).toMatch(/interrupted[^]*\n1 passed, 0 failed, 0 skipped\n$/);
});

// It would be dropped without a word if an upgrade of vitest changed the flags that its workers get.
test("the worker that starts ahead runs the first file, and has vitest's variables", async () => {
  const project = createProject({
    'tests/first.test.ts': `import { expect, test } from 'vitest';
      test('first', () => {
        expect(process.argv[1]).toMatch(/early\\.js$/);
        expect(process.env).toMatchObject({ VITEST_POOL_ID: '1', NODE_ENV: 'test' });
      });`,
  });

  const run = await shadowTest(project);

  expect(run, run.output).toMatchObject({ status: 0, outcomes: { first: 'passed' }, leftovers: [] });
});

test('workers are kept from file to file', async () => {
  const file = `import { test } from 'vitest';
    test('prints', () => console.log('worker ' + process.pid));`;
  const project = createProject(Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`tests/${n}.test.ts`, file])));

  const run = await shadowTest(project, ['--maxWorkers=2']);

  const workers = run.output.match(/worker \d+/g);
  expect(workers, run.output).toHaveLength(5);
  expect(new Set(workers).size).toBe(2);
});
