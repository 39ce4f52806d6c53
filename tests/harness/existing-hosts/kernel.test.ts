import { expect, test } from 'vitest';
import { shadowTest, startShadowTest } from '../support/index.ts';
import { isolated, projectWith, useServersWith } from './support.ts';

// As on a VM, root can write to /proc/sys. The tests change only what belongs to the container's namespaces.
const { servers } = useServersWith({ privileged: true }, 'vm');
const OBJECTS = 'ipcs | cut -c1-45; ls /dev/shm /dev/mqueue';
const newProject = () => projectWith([{ conn: { ...servers.vm.conn, private_key: 'key' } }]);

test("a test's IPC objects, names, sysctls and limits are undone, and earlier objects stay", async () => {
  const { vm } = servers;
  await vm.sh('ipcmk -Q -S 1 -M 100; touch /dev/shm/earlier /dev/mqueue/earlier');
  const before = await vm.sh(OBJECTS);
  const project = newProject();

  const run = await shadowTest(project, ['--hosts=mhc.yaml', 'kernel'], isolated(project));

  expect(run.status, run.output).toBe(0);
  expect(Object.values(run.outcomes)).toEqual(Array(4).fill('passed'));
  expect(await vm.sh(OBJECTS)).toBe(before);
});

test('objects that other accounts and running programs make during a test stay', async () => {
  const { vm } = servers;
  const project = newProject();
  const started = startShadowTest(project, ['--hosts=mhc.yaml', 'shared'], isolated(project));
  await started.waitFor('holding');
  await vm.sh(`set -e; setpriv --reuid resident sh -c 'ipcmk -Q -S 1 -M 100; touch /dev/shm/resident'
    setsid perl -e 'shmget(0, 100, 0600); open(F, ">/dev/shm/open"); sleep 600' >/dev/null 2>&1 &
    until [ -e /dev/shm/open ]; do sleep 0.01; done`);
  const during = await vm.sh(`${OBJECTS}; touch /srv/go-on`);

  const run = await started.finished;

  expect(run.status, run.output).toBe(0);
  expect(await vm.sh(OBJECTS)).toBe(during);
});
