import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { clientFor } from '../../../framework/providers/client.ts';
import { findEngine } from '../../../framework/providers/engine.ts';
import { listProcesses, signal } from '../../../framework/providers/processes.ts';
import { readNotes } from '../../../framework/providers/run-folder.ts';
import { compile } from '../../../scripts/compile.js';
import { folderWith, scopeForTest, thingsOfRun, useRun } from './support.ts';

const run = useRun();
beforeAll(compile);

async function startOwner({ args = [] as string[], ownService = run.engine.kind === 'podman' } = {}) {
  const program = fileURLToPath(new URL('owner.js', import.meta.url));
  const owner = execa(process.execPath, [program, run.image, ...args], {
    env: { PRIVATE_SERVICE: ownService ? '1' : '' },
    detached: true,
    reject: false,
  });
  onTestFinished(() => void owner.kill('SIGKILL'));
  const early = owner.then(({ stderr }) => [`The owner ended early: ${stderr}`]);
  const [line] = await Promise.race([once(owner.stdout, 'data'), early]);
  expect(String(line)).toMatch(/^\{/);
  const { id, dir } = JSON.parse(String(line)) as { id: string; dir: string };
  return { id, dir, pid: owner.pid!, ended: owner.then(() => {}) };
}

const processesNaming = (...words: string[]) =>
  listProcesses()
    .map(({ argv }) => argv.join(' '))
    .filter((command) => words.some((word) => command.includes(word)));

async function expectNoTrace({ id, dir }: { id: string; dir: string }, ...words: string[]) {
  const traces = async () => [
    ...(existsSync(dir) ? [dir] : []),
    ...processesNaming(id, dir, ...words),
    ...(await thingsOfRun(run.engine, id)),
  ];
  await expect.poll(traces, { timeout: 60_000, interval: 250 }).toEqual([]);
}

test.for(['SIGINT', 'SIGKILL'] as const)('%s to the whole group leaves nothing of a run', async (name) => {
  const owner = await startOwner();
  expect(await thingsOfRun(run.engine, owner.id)).toHaveLength(2);

  signal(-owner.pid, name);

  await expectNoTrace(owner);
});

test('a later run sweeps up after one that died with its janitor and its service, and spares a live one', async () => {
  const [dead, live] = await Promise.all([startOwner(), startOwner()]);
  const janitor = Number(readNotes(dead.dir, 'owner')[1]?.['shadow-test.owner.pid']);
  const services = readNotes(dead.dir, 'service').map(({ pid }) => pid);
  for (const pid of [janitor, dead.pid, ...services]) signal(-pid, 'SIGKILL');
  await dead.ended;

  const later = scopeForTest();
  await findEngine(later);
  await later.close();

  await expectNoTrace(dead);
  expect(await thingsOfRun(run.engine, live.id)).toHaveLength(2);
  signal(live.pid, 'SIGINT');
  await live.ended;
});

test.for([
  { name: 'SIGINT', ownService: false },
  { name: 'SIGKILL', ownService: undefined },
] as const)('$name during a build leaves nothing of it', async ({ name, ownService }) => {
  // Podman names a build's container after its base, and Docker shows the step as its command.
  const mark = String(randomInt(1e8, 1e9));
  const docker = clientFor(run.engine.endpoint);
  await docker.getImage(run.image).tag({ repo: `localhost/base-${mark}`, tag: '1' });
  onTestFinished(() => docker.getImage(`localhost/base-${mark}:1`).remove());
  const folder = folderWith({
    Containerfile: `FROM localhost/base-${mark}:1\nRUN echo under way; sleep ${mark}\n`,
  });
  const owner = await startOwner({ args: [folder], ownService });
  expect(await everyContainer()).toContain(mark);

  signal(-owner.pid, name);

  await expectNoTrace(owner, `sleep ${mark}`);
  await expect.poll(everyContainer, { timeout: 60_000, interval: 250 }).not.toContain(mark);
});

async function everyContainer() {
  if (run.engine.kind === 'podman') return (await execa('podman', ['ps', '--all', '--external'])).stdout;
  return JSON.stringify(await clientFor(run.engine.endpoint).listContainers({ all: true }));
}
