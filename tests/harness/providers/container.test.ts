import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import type { AddressInfo, Socket } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { listCandidates } from '../../../framework/engine/candidates.ts';
import { clientFor } from '../../../framework/engine/client.ts';
import { startContainer, STATE_DIR } from '../../../framework/engine/container.ts';
import type { ContainerSpec } from '../../../framework/engine/container.ts';
import { findEngine } from '../../../framework/engine/engine.ts';
import { createNetwork } from '../../../framework/engine/network.ts';
import { lacksCgroups, pause } from '../support/index.ts';
import { scopeForTest, shell, thingsOfRun, useRun } from './support.ts';

const run = useRun();

async function start(more: Partial<ContainerSpec> = {}, engine = run.engine) {
  const container = await startContainer(engine, {
    image: run.image,
    hostname: 'box',
    runId: run.scope.id,
    ...more,
  });
  onTestFinished(() => container.remove());
  return container;
}

test('a container is confined, has a private tmpfs and reaps orphans', async () => {
  const container = await start();

  const { stdout } = await shell(
    container,
    `ls /sys/class/net/*/address; stat -fc %T ${STATE_DIR}; stat -c %a ${STATE_DIR}; grep CapBnd /proc/1/status
     (true &); sleep 0.2; ps -eo stat= | grep -c Z`,
  );
  const { Mounts, HostConfig } = await clientFor(run.engine.endpoint).getContainer(container.id).inspect();

  expect(stdout).toBe('/sys/class/net/lo/address\ntmpfs\n700\nCapBnd:\t00000000a00c04fb\n0\n');
  expect(Mounts).toEqual([]);
  expect(HostConfig.NetworkMode).toBe('none');
  expect(await container.diagnose()).toBeNull();
});

test('the kernel holds a container to its limits on memory and processes', async ({ skip }) => {
  skip(await lacksCgroups(), 'a rootless engine has no limits without cgroups v2');

  const { stdout } = await shell(
    await start(),
    'cd /sys/fs/cgroup; cat memory.max pids.max || cat memory/memory.limit_in_bytes pids/pids.max',
  );

  expect(stdout).toBe(`${2 * 1024 ** 3}\n1024\n`);
});

test('the image has no host key, and its container outlives a kill of every process', async () => {
  const container = await start();

  await shell(container, 'kill -9 -1');

  const { stdout } = await shell(
    container,
    'find /etc/ssh -name "ssh_host_*"; getent shadow root | cut -d: -f2',
  );
  expect(stdout).toBe('*\n');
});

test('exec carries bytes both ways, keeps stderr apart, and has users and terminals', async () => {
  const container = await start();
  const bytes = randomBytes(3_000_000);

  const copy = await container.exec(['sh', '-c', 'cat; id -un >&2; exit 255'], { user: 'nobody' });
  copy.stream.end(bytes);
  const terminal = await container.exec(['sh', '-c', 'read _; stty size'], {
    tty: { rows: 31, columns: 97 },
  });
  terminal.stream.write('\n');

  expect(Buffer.concat(await copy.stream.toArray()).equals(bytes)).toBe(true);
  expect(await text(copy.stderr)).toBe('nobody\n');
  expect(await copy.exitCode()).toBe(255);
  expect(String(await buffer(terminal.stream))).toContain('31 97');
});

test('a killed container is named as the cause', async () => {
  const container = await start();

  // Podman may remove the container before it has answered.
  await clientFor(run.engine.endpoint)
    .getContainer(container.id)
    .kill()
    .catch((error: unknown) => expect(String(error)).toContain('no such container'));

  await expect.poll(() => container.diagnose(), { timeout: 20_000 }).toMatch(/^the container was killed/);
  await expect(container.exec(['true'])).rejects.toThrow('Cannot run true in box: the container was killed');
});

test('a paused container is named as the cause, and can be removed', async ({ skip }) => {
  skip(await lacksCgroups(), 'a rootless engine cannot pause without cgroups v2');
  const container = await start();
  await pause(clientFor(run.engine.endpoint).getContainer(container.id));

  expect(await container.diagnose()).toBe('the container was paused');
  await container.remove();

  expect(await thingsOfRun(run.engine, run.scope.id)).toEqual([]);
});

test('containers on a network reach each other, and have no route out', async () => {
  const network = await createNetwork(run.engine, run.scope.id);
  const [server, client] = await Promise.all([start({ network }), start({ network })]);
  const listen =
    '$s = IO::Socket::INET->new(LocalPort => 389, Listen => 1); print "up"; close STDOUT; $s->accept->print("hello")';
  const listener = await server.exec(['perl', '-MIO::Socket::INET', '-e', listen]);
  await once(listener.stream, 'data');

  const { stdout } = await shell(
    client,
    `perl -MIO::Socket::INET -e 'print IO::Socket::INET->new("${server.address}:389")->getline'`,
  );
  const { Internal } = await clientFor(run.engine.endpoint).getNetwork(network.name).inspect();
  await Promise.all([server.remove(), client.remove()]);
  await network.remove();

  expect(stdout).toBe('hello');
  expect(Internal).toBe(true);
  expect(await thingsOfRun(run.engine, run.scope.id)).toEqual([]);
});

test('an engine is reached over tcp://, and a container ends when its owner loses the engine', async ({
  skip,
}) => {
  const { endpoint } = run.engine;
  if (!('socketPath' in endpoint)) return skip('the engine is reached over TCP already');
  const sockets: Socket[] = [];
  const relay = createServer({ allowHalfOpen: true }, (near) => {
    const far = connect({ path: endpoint.socketPath, allowHalfOpen: true });
    for (const socket of [near, far]) sockets.push(socket.on('error', () => socket.destroy()));
    near.pipe(far).pipe(near);
  });
  const cut = () => [relay.close(), sockets.forEach((socket) => socket.destroy())];
  onTestFinished(() => void cut());
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const DOCKER_HOST = `tcp://127.0.0.1:${(relay.address() as AddressInfo).port}`;

  const engine = await findEngine(scopeForTest(), listCandidates({ DOCKER_HOST }));
  const container = await start({}, engine);
  const result = await shell(container, 'echo out; echo err >&2; exit 3');
  cut();

  expect(engine.description).toContain(`(${DOCKER_HOST})`);
  expect(result).toEqual({ stdout: 'out\n', stderr: 'err\n', exitCode: 3 });
  expect(await container.diagnose()).toMatch(/^the container engine is gone/);
  await expect
    .poll(() => thingsOfRun(run.engine, run.scope.id), { timeout: 30_000, interval: 200 })
    .toEqual([]);
});

test('a container that cannot start says why', async () => {
  await expect(start({ image: 'localhost/shadow-test/absent:0' })).rejects.toMatchObject({
    name: 'InfrastructureError',
    message: expect.stringContaining('could not start a container from localhost/shadow-test/absent:0'),
  });
});
