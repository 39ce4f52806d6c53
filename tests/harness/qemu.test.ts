import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';

import { listProcesses } from '../../framework/engine/processes.ts';
import { checkQemu } from '../../framework/providers/qemu/qemu.ts';
import { createProject, IMPORTS, shadowTest, startShadowTest } from './support/index.ts';

const QEMU = '--provider=qemu';
const qemu = await checkQemu();

test('without QEMU, or with a distro that it cannot boot, a run says what to do', async () => {
  const project = createProject({
    'a.test.ts': `${IMPORTS} test('a', ({ client }) => client.useradd('a'));`,
  });
  const env = { PATH: project };
  const advice = expect.stringMatching(/qemu-system-x86_64 is not on the PATH\. Install qemu-system-x86/);

  expect(await shadowTest(project, [QEMU], { env })).toMatchObject({ status: 3, output: advice });
  expect(await shadowTest(project, [QEMU, '--distro=fedora'])).toMatchObject({
    status: 2,
    output: expect.stringContaining('Run fedora in containers'),
  });
});

describe('with QEMU', { timeout: 900_000 }, () => {
  beforeEach(({ skip }) => skip(!qemu.isUsable, `${qemu.text} Or run this under .ci/with-qemu.`));

  test('a machine is restored with its labels, is replaced after a crash, and leaves artifacts', async () => {
    const project = createProject({
      'a.test.ts': `${IMPORTS}
        test('spoil', async ({ client }) => {
          await client.useradd('-m', 'tuser');
          await client.run('chcon -t var_t /etc/shadow /home; rm /etc/group; sleep 600 >/dev/null 2>&1 &');
          expect.unreachable('on purpose');
        });
        test('restored', async ({ client }) => {
          expect(await client.tools.id('tuser')).toBeNull();
          expect((await client.run('restorecon -nvF /home /etc/passwd* /etc/*shadow* /etc/group*')).stdout).toBe('');
          expect(await client.run('pgrep sleep', { reject: false })).toExitWith(1);
          expect((await client.run('ss -Hltun')).stdout, 'listeners').toBe('');
        });
        test('crash', ({ client }) => client.run('touch /srv/mine; sync; echo c >/proc/sysrq-trigger'));
        test('new', async ({ client }) => expect(await client.fs.exists('/srv/mine')).toBe(false));`,
    });

    const run = await shadowTest(project, [QEMU]);

    expect(run, run.output).toMatchObject({
      outcomes: { spoil: 'failed', restored: 'passed', crash: 'failed', new: 'passed' },
      leftovers: [],
    });
    expect(run.output.match(/Replacing the virtual machine .*/g)).toEqual([
      expect.stringContaining('crashed (Kernel panic'),
    ]);
    const artifacts = join(run.artifactsDir, run.tests[0]?.artifacts?.folder ?? '');
    expect(readFileSync(join(artifacts, 'client/changes.diff'), 'utf8')).toContain('+tuser:');
    expect(readFileSync(join(artifacts, 'client/audit.log'), 'utf8')).toContain('type=ADD_USER');
  });

  test('shell opens on a machine, which ends when its owner is killed', async () => {
    const shell = startShadowTest(createProject({}), ['shell', QEMU], { interactive: true });
    shell.send('echo "mode $(getenforce)"\n');
    await shell.waitFor('mode Enforcing');
    const machines = () =>
      listProcesses()
        .filter(({ argv }) => argv[0]?.endsWith('qemu-system-x86_64'))
        .map(({ pid }) => pid);
    const own = machines().filter((pid) =>
      readFileSync(`/proc/${pid}/status`, 'utf8').includes(`PPid:\t${shell.pid}\n`),
    );
    expect(own).toHaveLength(1);

    shell.signalGroup('SIGKILL');

    await expect.poll(machines, { timeout: 30_000 }).not.toContain(own[0]);
    expect(await shell.finished).toMatchObject({ leftovers: [] });
  });
});
