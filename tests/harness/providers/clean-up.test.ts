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

test.for(['SIGINT', 'SIGKILL'] as const)('%s during a build leaves nothing of it', async (name) => {
  const step = `sleep ${randomInt(1e6, 1e7)}`;
  const folder = folderWith({ Containerfile: `ARG BASE\nFROM \${BASE}\nRUN echo under way; ${step}\n` });
  const before = await buildContainers(step);
  const owner = await startOwner({ args: [folder], ...(name === 'SIGINT' && { ownService: false }) });
  const working = (await buildContainers(step)).filter((id) => !before.includes(id));
  expect(working).not.toEqual([]);

  signal(-owner.pid, name);

  await expectNoTrace(owner, step);
  const remaining = async () => (await buildContainers(step)).filter((id) => working.includes(id));
  await expect.poll(remaining, { timeout: 60_000, interval: 250 }).toEqual([]);
});

async function buildContainers(step: string) {
  if (run.engine.kind === 'docker') {
    const containers = await clientFor(run.engine.endpoint).listContainers({ all: true });
    return containers.filter(({ Command }) => Command.includes(step)).map(({ Id }) => Id);
  }
  const { stdout } = await execa('podman', [
    'ps',
    '--all',
    '--external',
    '--format={{.Names}} {{.Image}} {{.ID}}',
  ]);
  return stdout.split('\n').filter((line) => line.includes('working-container') && line.includes(run.image));
}
