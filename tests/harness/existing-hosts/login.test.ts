import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import ssh2 from 'ssh2';
import { expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { generateKeyPair } from '../../../framework/transport/keys.ts';
import { CHECKOUT, shadowTest, temporaryFolder, writeFiles } from '../support/index.ts';
import { allText, isolated, KEY, PASSWORD, projectWith, type Server, useServers } from './support.ts';

const { servers } = useServers('gate', 'inner');
const HOSTS = '--hosts=mhc.yaml';

test("the client suite's tier 0 passes, half with a key and half with a password", async () => {
  const { gate } = servers;
  const before = await gate.fingerprint();

  for (const [at, credentials] of [{ private_key: 'key' }, { password: PASSWORD }].entries()) {
    const project = projectWith([{ conn: { ...gate.conn, ...credentials } }]);
    const args = [
      '--tier=0',
      '--topology=client',
      `--shard=${at + 1}/2`,
      `--artifacts-dir=${project}/artifacts`,
    ];
    const run = await shadowTest(CHECKOUT, [`--hosts=${project}/mhc.yaml`, ...args], isolated(project));

    expect(run, run.output).toMatchObject({ status: 0, leftovers: [] });
    expect(run.tests.filter(({ outcome }) => outcome === 'passed').length).toBeGreaterThan(5);
  }
  expect(await gate.fingerprint()).toBe(before);
});

test('a jump host and ssh-agent lead to a host, whose key is accepted once and refused when changed', async () => {
  const { gate, inner } = servers;
  const jump = { ...gate.conn, password: PASSWORD };
  const conn = { host: inner.container.address, agent: true, jump };
  const project = projectWith([{ conn }]);
  const socket = join(project, 'agent');
  const agent = spawn('ssh-agent', ['-D', '-a', socket]);
  onTestFinished(() => void agent.kill());
  await once(agent.stdout, 'data');
  chmodSync(join(project, 'key'), 0o600);
  await execa('ssh-add', ['key'], { cwd: project, env: { SSH_AUTH_SOCK: socket } });
  const hello = (folder = project) =>
    shadowTest(folder, [HOSTS, 'hello'], isolated(project, { SSH_AUTH_SOCK: socket }));

  const first = await hello();
  expect(first, first.output).toMatchObject({ status: 0, outcomes: { 'runs as root': 'passed' } });
  expect(first.output.match(/Accepted the host key/g)).toHaveLength(2);
  const [, innerKey] = (await inner.sh('cat /etc/ssh/ssh_host_ed25519_key.pub')).split(' ');
  expect(readFileSync(join(project, 'state/shadow-test/known_hosts'), 'utf8')).toContain(innerKey);

  await inner.sh(`cd /etc/ssh; rm ssh_host_*; ssh-keygen -q -t ed25519 -N '' -f ssh_host_ed25519_key
    pid=$(cat /run/sshd.pid); kill $pid; while [ -d /proc/$pid ]; do sleep 0.01; done; /usr/sbin/sshd </dev/null >/dev/null 2>&1`);
  const changed = await hello();
  expect(changed.status, changed.output).toBe(3);
  expect(changed.output).toMatch(
    /vm1.test \(.*mhc.yaml:4\): .*host key has changed.*known_hosts:2.*ssh-keygen -R/,
  );

  const unchecked = await hello(projectWith([{ conn: { ...conn, host_key_check: false } }]));
  expect(unchecked, unchecked.output).toMatchObject({ status: 0, outcomes: { 'runs as root': 'passed' } });
});

test('a wrong password and a wrong file each end the run with their cause', async () => {
  const project = projectWith([{ conn: { ...servers.gate.conn, password: 'not-this-one' } }]);

  const refused = await shadowTest(project, [HOSTS, 'hello'], isolated(project));
  writeFiles(project, { 'mhc.yaml': 'domains:\n- hosts:\n  - hostname: vm\n' });
  const malformed = await shadowTest(project, [HOSTS, 'hello'], isolated(project));

  expect(refused.status, refused.output).toBe(3);
  expect(refused.output).toContain('did not accept the password');
  expect(refused.output).not.toContain('not-this-one');
  expect(malformed.status).toBe(2);
  expect(malformed.output).toContain('mhc.yaml:3: domains[0].hosts[0].role is missing');
});

test("no password, key or hash of the host's reaches the output, the artifacts or the reports", async () => {
  const { gate } = servers;
  const conn = { ...gate.conn, password: PASSWORD, private_key: 'key', timeout: 3 };
  const project = projectWith([{ conn, config: { adminpw: 'Heron-9921' }, artifacts: ['/srv/le*'] }]);
  const reporters = ['--verbose', '--reporter=json', '--outputFile=artifacts/vitest.json'];

  const run = await shadowTest(
    project,
    [HOSTS, 'leaky', ...reporters],
    isolated(project, { LOGIN_PASSWORD: PASSWORD }),
  );

  expect(run.status, run.output).toBe(1);
  expect(run.output).toMatch(/timed out after 3\d\d\d ms|timed out after [4-9]\d\d\d ms/);
  const folder = join(run.artifactsDir, run.tests[0]!.artifacts!.folder);
  expect(readFileSync(join(folder, 'client/files/srv/leak'), 'utf8')).toContain('seen [hidden] [hidden]');
  const everything = run.output + allText(run.artifactsDir);
  const hash = (await gate.sh('getent shadow root')).split(':')[1]!;
  for (const secret of ['Plover', 'Heron', KEY.private.split('\n')[3]!, hash])
    expect(everything.split('\n').filter((line) => line.includes(secret))).toEqual([]);
});

test('the machine that runs the tests is refused before anything is written', async () => {
  // This server runs the first command, which only reads, and so protects the machine if the harness does not.
  const commands: string[] = [];
  const server = new ssh2.Server({ hostKeys: [generateKeyPair().private] }, (client) => {
    client.on('error', () => {});
    client.on('authentication', (login) =>
      login.method === 'password' && login.password === password ? login.accept() : login.reject(),
    );
    client.on('session', (accept) =>
      accept().on('exec', (start, refuse, { command }) => {
        if (commands.push(command) > 1) return refuse();
        const channel = start();
        const child = spawn('sh', ['-c', command], { stdio: ['pipe', 'pipe', 'ignore'] });
        channel.pipe(child.stdin);
        child.stdout.pipe(channel, { end: false });
        child.on('close', (status) => {
          channel.exit(status ?? 1);
          channel.end();
        });
      }),
    );
  });
  const password = crypto.randomUUID();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const conn = { host: '127.0.0.1', port: (server.address() as AddressInfo).port, password };
  const project = projectWith([{ hostname: 'far-away.test', conn, restore: { paths: [temporaryFolder()] } }]);

  const run = await shadowTest(project, [HOSTS, 'hello'], isolated(project));

  expect(run.status, run.output).toBe(2);
  expect(run.output).toMatch(/far-away.test .* is the machine that runs the tests/);
  expect(commands).toEqual([expect.stringContaining('It writes nothing.')]);
});

test('a topology spans domains, and --exact-topology leaves out the tests that need fewer hosts', async () => {
  const project = projectWith([]);
  const host = ({ conn }: Server) => ({
    hostname: `vm${conn.port}.test`,
    role: 'client',
    conn: { ...conn, private_key: 'key' },
  });
  const { gate, inner } = servers;
  const domains = [
    { id: 'east', hosts: [host(gate)] },
    { id: 'west', config: { realm: 'WEST' }, hosts: [{ ...host(inner), config: { rack: 3 } }] },
  ];
  writeFiles(project, { 'mhc.yaml': stringify({ config: { site: 'lab' }, domains }) });

  const run = await shadowTest(project, [HOSTS, '--exact-topology', 'domains', 'hello'], isolated(project));
  const none = await shadowTest(project, [HOSTS, '--exact-topology', 'hello'], isolated(project));

  expect([run.status, run.outcomes], run.output).toEqual([0, { 'spans two domains': 'passed' }]);
  expect([none.status, none.output]).toEqual([
    2,
    expect.stringContaining('No test matches --exact-topology'),
  ]);
});
