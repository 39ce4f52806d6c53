import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';

import {
  CHECKOUT,
  createProject,
  IMPORTS,
  shadowTest,
  startShadowTest,
  temporaryFolder,
} from './support/index.ts';

const eventsOf = (project: string) =>
  readdirSync(project)
    .filter((name) => name.startsWith('events-'))
    .map((name) => readFileSync(join(project, name), 'utf8').trim().split('\n'));

test('hooks run in order, and teardown in reverse past every error', async () => {
  const project = createProject('topologies');

  const run = await shadowTest(project, ['hooks.test.ts', '--artifacts=always']);

  expect(run, run.output).toMatchObject({ status: 1, leftovers: [] });
  expect(
    run.tests.map(({ outcome }) => outcome),
    run.output,
  ).toEqual(['passed', 'failed', 'passed']);
  expect(run.tests[1]?.failures.map(({ message }) => message)).toEqual([
    'the undo step broke',
    'afterEach broke',
    'the role teardown broke',
  ]);
  const aTest = (...body: string[]) => ['role set-up', 'before each', ...body, 'after each', 'role teardown'];
  const hosts = (...tests: string[]) => [
    'host set-up',
    'topology set-up',
    ...tests,
    'topology teardown',
    'host teardown',
  ];
  expect(eventsOf(project)).toEqual([
    [...hosts(...aTest('body', 'second undo', 'first undo'), ...aTest()), ...hosts(...aTest())],
  ]);
  const artifact = (name: string) =>
    readFileSync(join(run.artifactsDir, run.tests[0]!.artifacts!.folder, name), 'utf8');
  expect(artifact('leader/state.txt')).toBe('spoilt');
  expect(artifact('nodes-2/files/srv/node.log')).toBe('a log');
  expect(artifact('nodes-1/changes.diff')).toContain('+spoilt');
});

test('each worker has a closed network, and a failed set-up is reported once', async () => {
  const project = createProject('topologies');
  const server = createServer((socket) => socket.destroy());
  onTestFinished(() => void server.close());
  await once(server.listen(0), 'listening');
  const env = { MACHINE_PORT: String((server.address() as AddressInfo).port) };

  const run = await shadowTest(project, ['worker-', '--maxWorkers=2'], { env });

  const outcomes = (word: string) =>
    Object.entries(run.outcomes).flatMap(([name, outcome]) => (name.includes(word) ? [outcome] : []));
  expect(outcomes('network'), run.output).toEqual(['passed', 'passed']);
  expect(outcomes('broken').sort()).toEqual(['failed', 'skipped', 'skipped', 'skipped']);
  expect(outcomes('unmet')).toEqual(['skipped', 'skipped']);
  expect(eventsOf(project).flat()).not.toContain('set-up of unmet');
  expect(run.output.match(/its other tests are skipped[^]*?no licence/g)).toHaveLength(1);
  expect(run.output).toContain('The teardown of the topology broken failed: the topology teardown broke');
  expect(run.output).toContain('the topology unmet requires program:no-such-program');
  const { artifacts } = run.tests.find(({ outcome }) => outcome === 'failed')!;
  expect(readFileSync(join(run.artifactsDir, artifacts!.folder, 'leader/files/srv/why'), 'utf8')).toBe(
    'no licence\n',
  );
  expect(run).toMatchObject({ status: 3, leftovers: [] });
});

test('a test runs on each topology, or on the preferred one unless another is asked for', async () => {
  const project = createProject('topologies');

  const run = await shadowTest(project, ['choice.test.ts']);
  const listed = await shadowTest(project, ['list', '--json', 'choice.test.ts', '--topology=cluster']);

  expect(run.outcomes, run.output).toEqual({
    'on both (cluster)': 'passed',
    'on both (solo)': 'passed',
    'preferring solo (solo)': 'passed',
  });
  expect(JSON.parse(listed.stdout)).toMatchObject([
    { name: 'on both (cluster)' },
    { name: 'preferring solo (cluster)' },
  ]);
});

test('--topology=client starts no LDAP server', async () => {
  // A worker keeps its hosts to the end, so the first test's would be there during the second.
  const project = createProject({
    'a.test.ts': `${IMPORTS}
      import { existsSync } from 'node:fs';
      import * as directory from 'shadow-test-framework/topologies/directory';
      directory.test('remote', ({ ldap }) => ldap.addUser('ann'));
      test('local', async () => {
        console.log('paused');
        await expect.poll(() => existsSync('resume'), { timeout: 50_000 }).toBe(true);
      });`,
  });
  const running = startShadowTest(project, ['--topology=client']);

  await running.waitFor('paused');
  const containers = await running.containers();
  writeFileSync(join(project, 'resume'), '');

  expect(containers).toHaveLength(1);
  expect((await running.finished).outcomes).toEqual({ local: 'passed' });
});

test('the LDAP role and the utilities work, and are undone without a new container', async () => {
  const args = ['tests/harness/suites/utilities', '--maxWorkers=1', `--artifacts-dir=${temporaryFolder()}`];

  const run = await shadowTest(CHECKOUT, args);

  expect(run, run.output).toMatchObject({ status: 0, leftovers: [] });
  expect(new Set(Object.values(run.outcomes))).toEqual(new Set(['passed']));
  expect(run.output).not.toContain('Replacing');
});
