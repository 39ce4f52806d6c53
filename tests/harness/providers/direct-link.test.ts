import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { type Container, startContainer, STATE_DIR } from '../../../framework/engine/container.ts';
import { connectMachine } from '../../../framework/providers/disposable/exec-machine.ts';
import { useRun } from './support.ts';

const run = useRun();
const NAMED_PIPE = new RegExp(`${STATE_DIR}/\\w+\\.(in|out) \\(deleted\\)`, 'g');

async function logIn(more: Partial<Container> = {}) {
  const container = await startContainer(run.engine, {
    image: run.image,
    hostname: 'box',
    runId: run.scope.id,
  });
  const plan = {
    hostname: 'box',
    description: 'a box',
    needs: [],
    overlay: null,
    origin: '',
    privileged: false,
  };
  const machine = await connectMachine({ ...container, ...more }, plan);
  onTestFinished(() => machine.release());
  const { remote } = machine;
  const script = async (text: string, input?: Buffer) =>
    (await (await remote.start(['sh', '-c', text], input ? { input } : {}, 'command')).outcome).stdout;
  const pipes = String(await script('readlink /proc/$PPID/fd/*')).match(NAMED_PIPE) ?? [];
  return { container, remote, script, pipes };
}

async function canSeeInto(container: Container) {
  return existsSync(`${await container.findRoot()}${STATE_DIR}`);
}

test('SSH goes over named pipes, whose names are gone, and carries more than they hold', async ({ skip }) => {
  const { container, script, pipes } = await logIn();
  skip(!(await canSeeInto(container)), "this user cannot see into the engine's containers");
  const input = randomBytes(5_000_000);

  expect(pipes).toHaveLength(2);
  expect(String(await script(`find ${STATE_DIR} -type p`))).toBe('');
  expect((await script('cat', input)).equals(input)).toBe(true);
});

test.for([
  ['does not say where the container is', null],
  ['is on another machine, where its process IDs mean nothing here', `/proc/${process.pid}/root`],
] as const)('SSH goes through an engine that %s', async ([, root]) => {
  const { script, pipes } = await logIn({ findRoot: async () => root });

  expect(pipes).toEqual([]);
  expect(String(await script(`find ${STATE_DIR} -type p; echo works`))).toBe('works\n');
});

test('the death of sshd is noticed and explained', async () => {
  const { script } = await logIn();

  await expect(script('kill -KILL $PPID; sleep 30')).rejects.toThrow('sshd ended (exit status 255)');
});
