import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { expect, test } from 'vitest';
import { createProject, shadowTest } from '../support/index.ts';

const PHASES = `import { defineTopology, Role } from 'shadow-test-framework';
  class Marked extends Role {
    setupHost() { return this.fs.write('/srv/phase', 'setupHost'); }
    teardownHost() { return this.fs.write('/srv/phase', 'teardownHost'); }
  }
  const phase = ['/srv/phase'];
  defineTopology({
    name: 'phased',
    roles: { client: { role: Marked, artifacts: { setupHost: phase, teardownHost: phase } } },
    artifacts: { setup: phase, test: phase, teardown: [...phase, '/etc/shells'] },
    setup: ({ client }) => client.fs.write('/srv/phase', 'setup'),
    teardown: ({ client }) => client.run('printf teardown >/srv/phase; exit 7'),
  }).test('passes', ({ client }) => client.fs.write('/srv/phase', 'test'));`;

const JUDGED = `import { defineTopology, Role } from 'shadow-test-framework';
  import { expect } from 'vitest';
  const { test } = defineTopology({
    name: 'judged',
    roles: { client: Role },
    async judge({ name, status, failures }, { client }) {
      if (await client.fs.exists('/srv/core')) return { status: 'failed', reason: 'it left a core' };
      if (name === 'is passed') return { status: 'passed', reason: 'no' };
      if (name !== 'is left alone') return { status: 'skipped', reason: status + ': ' + failures.join() };
    },
  });
  test('is left alone', () => {});
  test('is excused', () => expect.fail('the weather'));
  test('is failed', ({ client }) => client.fs.touch('/srv/core'));
  test('is passed', () => expect.fail('wrong'));
  test('crashes', ({ client }) => client.exec(['perl', '-e', 'unpack "p", pack "Q", 8'], { reject: false }));
  test('fails a check', ({ client }) => client.host.addCheck(() => expect.fail('the check')));
  test('cannot be restored', async ({ client }) => {
    await client.run('rm /usr/bin/yes');
    expect.fail('the weather');
  });`;

test('each phase keeps its own files, as an archive with --compress-artifacts', async () => {
  const project = createProject({ 'a.test.ts': PHASES });
  const folder = (name = '') => join(project, 'artifacts/debian', name);
  const tar = (name: string, ...args: string[]) =>
    execaSync('tar', ['-zf', join(folder(name), 'artifacts.tar.gz'), ...args]).stdout;

  const always = await shadowTest(project, ['--artifacts=always', '--compress-artifacts']);

  expect([always.status, always.tests[0]?.artifacts?.files], always.output).toEqual([
    3,
    ['artifacts.tar.gz'],
  ]);
  const kept = readdirSync(folder()).map((name) => [
    name.replace(/-\w+$/, ''),
    tar(name, '-xO', 'client/files/srv/phase'),
    tar(name, '-t').includes('etc/shells'),
  ]);
  expect(kept.toSorted((one, other) => (String(one[1]) < String(other[1]) ? -1 : 1))).toEqual([
    ['topology.phased.setup', 'setup', false],
    ['topology.phased.setupHost', 'setupHost', false],
    ['topology.phased.teardown', 'teardown', true],
    ['topology.phased.teardownHost', 'teardownHost', false],
    ['a.passes', 'test', false],
  ]);

  const onFailure = await shadowTest(project);

  const [only = '', ...others] = readdirSync(folder());
  expect([only, others]).toEqual([expect.stringMatching(/^topology.phased.teardown-/), []]);
  expect(readdirSync(folder(only))).toContain('commands.log');
  expect(onFailure.output).toContain(`Artifacts of teardown: ${folder(only)}`);
});

test('a judge fails or skips a test, and excuses no crash, failed check or failed restore', async () => {
  const run = await shadowTest(createProject({ 'a.test.ts': JUDGED }));

  const told = run.tests.map(
    ({ outcome, reason, failures }) => `${outcome} ${reason ?? failures.at(-1)?.message}`,
  );
  expect(told, run.output).toEqual([
    'passed undefined',
    'skipped failed: the weather',
    'failed it left a core',
    expect.stringMatching(/^failed The judge of the topology judged must return/),
    expect.stringMatching(/^failed perl died of SIGSEGV/),
    'failed the check',
    'failed the weather',
  ]);
  expect(run.tests[2]?.artifacts?.files).toContain('client/changes.diff');
  expect(run).toMatchObject({ status: 1, leftovers: [] });
});
