import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';

import { namePrefix } from '../../framework/engine/clean-up/labels.ts';
import { IncusClient } from '../../framework/engine/incus/client.ts';
import { ownerConfig, removeInstance } from '../../framework/engine/incus/leftovers.ts';
import { signal } from '../../framework/engine/processes.ts';
import { findIncusEndpoint } from '../../framework/providers/incus/client-config.ts';
import { checkIncus, cleanIncus } from '../../framework/providers/incus/maintenance.ts';
import { createProject, IMPORTS, shadowTest, startShadowTest } from './support/index.ts';

const INCUS = '--provider=incus';

const PAIR = `import { expect } from 'vitest';
  import { defineTopology, ShadowRole } from 'shadow-test-framework';
  const { test } = defineTopology({
    name: 'pair',
    roles: { left: { role: ShadowRole, tmpfs: { '/srv/a b': 'size=1m' } }, right: ShadowRole },
  });`;

test('without a daemon, a run and doctor say what to install', async () => {
  const project = createProject({
    'a.test.ts': `${IMPORTS} test('a', ({ client }) => client.useradd('a'));`,
  });
  const env = { INCUS_REMOTE: 'local', INCUS_SOCKET: join(project, 'none.socket') };
  const advice = /Incus does not answer at .*none\.socket[^]*Install Incus/;

  const run = await shadowTest(project, [INCUS], { env });
  const doctor = await shadowTest(project, ['doctor', INCUS], { env });

  expect(run).toMatchObject({ status: 3, output: expect.stringMatching(advice), leftovers: [] });
  expect(doctor).toMatchObject({ status: 3, stdout: expect.stringMatching(advice) });
  expect(doctor.stdout).toMatch(/^FAIL --provider=incus: [^]*^note --provider=incus-vm: /m);
});

const daemon = await checkIncus('container');

describe('on a daemon', () => {
  // In a project of their own, these tests neither see nor clean away what other runs use.
  const env = { INCUS_PROJECT: `shadow-test-harness-${randomBytes(4).toString('hex')}` };
  const incus = () => new IncusClient(findIncusEndpoint({ ...process.env, ...env }));
  const list = (kind: string) => incus().get<string[]>(`/${kind}`);
  const namesOf = async (kind: string) =>
    (await incus().get<{ name: string }[]>(`/${kind}?recursion=1`)).map(({ name }) => name);
  const instances = () =>
    incus().get<{ devices: Record<string, Record<string, string>> }[]>('/instances?recursion=1');

  beforeEach(({ skip }) => skip(!daemon.isUsable, `${daemon.text} Or run this under .ci/with-incus.`));
  beforeAll(async () => {
    const project = { name: env.INCUS_PROJECT, config: { 'features.profiles': 'false' } };
    if (daemon.isUsable) await new IncusClient(findIncusEndpoint()).change('POST', '/projects', project);
  });
  afterAll(async () => {
    if (!daemon.isUsable) return;
    await cleanIncus({ ...process.env, ...env });
    await new IncusClient(findIncusEndpoint()).change('DELETE', `/projects/${env.INCUS_PROJECT}`);
  });

  test('two hosts share a closed network, are restored or replaced, and leave artifacts', async () => {
    const project = createProject({
      'a.test.ts': `${PAIR}
        test('meet', async ({ left, right }) => {
          const knock = await left.exec(['bash', '-c', '</dev/tcp/right/9'], { reject: false });
          expect(knock.stderr).toContain('Connection refused');
          expect(await left.fs.read('/proc/net/fib_trie')).not.toContain(right.host.address + '\\n');
          expect(await left.fs.read('/proc/net/route')).not.toMatch(/^\\w+\\t00000000/m);
          expect((await left.run('cat /proc/net/tcp*')).stdout, 'listeners').not.toContain(' 0A ');
          expect((await right.run('uname -n')).stdout).toBe('right\\n');
          expect((await left.exec(['stat', '-fc', '%T', '/srv/a b'])).stdout).toBe('tmpfs\\n');
        });
        test('spoil', async ({ left }) => {
          await left.useradd('-m', 'tuser');
          await left.run('rm /etc/group; sleep 600 >/dev/null 2>&1 &');
          expect.unreachable('on purpose');
        });
        test('mount', async ({ left }) => {
          expect([await left.tools.id('tuser'), await left.fs.exists('/etc/group')]).toEqual([null, true]);
          await left.run('mount -t tmpfs tmpfs /mnt; touch /mnt/mine');
        });
        test('new', async ({ left }) => expect(await left.fs.exists('/mnt/mine')).toBe(false));`,
    });

    const run = await shadowTest(project, [INCUS], { env });

    expect(run, run.output).toMatchObject({
      status: 1,
      outcomes: { meet: 'passed', spoil: 'failed', mount: 'passed', new: 'passed' },
      leftovers: [],
    });
    expect(run.output.match(/Replacing the container/g), run.output).toHaveLength(1);
    const artifacts = join(run.artifactsDir, run.tests[1]?.artifacts?.folder ?? '');
    expect(readFileSync(join(artifacts, 'left/changes.diff'), 'utf8')).toContain('+tuser:');
    expect(await list('instances')).toEqual([]);
  });

  test("a container that cannot start is reported with LXC's reason, and removed", async () => {
    const project = createProject({
      'a.test.ts': `${PAIR.replace('size=1m', 'size=wrong')} test('a', ({ left }) => left.useradd('a'));`,
    });

    const run = await shadowTest(project, [INCUS], { env });

    expect(run.output).toMatch(/could not start a container from .*Failed to mount "tmpfs"/);
    expect([run.status, await list('instances')]).toEqual([3, []]);
  });

  test("a killed run's instances end by themselves, and the next run sweeps only what is ours", async () => {
    const project = createProject({
      'a.test.ts': `${PAIR}
        test('waits', async ({ left }) => {
          console.log('under way');
          await left.exec(['sleep', 600], { timeout: 600_000 });
        });`,
    });
    const run = startShadowTest(project, [INCUS], { env });
    await run.waitFor('under way');
    const network = (await instances())[0]?.devices['eth0']?.['network'];
    const janitor = run.processes().find(({ command }) => command.includes('shadow-test-janitor'));
    signal(janitor?.pid ?? Number.NaN, 'SIGKILL');
    run.signalGroup('SIGKILL');
    await run.finished;
    await expect.poll(() => list('instances'), { timeout: 60_000, interval: 250 }).toEqual([]);
    expect(await namesOf('networks')).toContain(network);

    const ended = execa('true');
    await ended;
    const dead = { ...ownerConfig('gone'), 'user.shadow-test.owner.pid': String(ended.pid) };
    const kept = { 'a-copy': dead, theirs: {}, [`${namePrefix('live')}1`]: ownerConfig('live') };
    for (const [name, config] of Object.entries({ ...kept, [`${namePrefix('gone')}1`]: dead })) {
      await incus().change('POST', '/instances', { name, config, source: { type: 'none' } });
      onTestFinished(async () => expect(await removeInstance(incus(), name)).toBe(true));
    }

    const shell = await shadowTest(project, ['shell', INCUS], { env, input: 'echo "uid=$(id -u)"; exit\n' });

    expect(shell, shell.output).toMatchObject({ status: 0, output: expect.stringContaining('uid=0') });
    expect((await namesOf('instances')).sort()).toEqual(Object.keys(kept).sort());
    expect(await namesOf('networks')).not.toContain(network);
    expect(await cleanIncus({ ...process.env, ...env })).toEqual([
      expect.stringMatching(/^Removed Incus image \w+ of .*debian/),
    ]);
    expect([await list('images'), await list('instances')]).toMatchObject([{ length: 0 }, { length: 3 }]);
  });
});
