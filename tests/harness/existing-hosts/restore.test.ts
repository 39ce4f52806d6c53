import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatEndpoint } from '../../../framework/providers/endpoint.ts';
import { ensureImage } from '../../../framework/providers/image.ts';
import { CHECKOUT, shadowTest, startShadowTest } from '../support/index.ts';
import {
  type Foreign,
  isolated,
  projectWith,
  type Server,
  startForeign,
  STATE,
  useServers,
} from './support.ts';

const { servers, run: outer } = useServers('one', 'two');
const HOSTS = '--hosts=mhc.yaml';
const withKey = ({ conn }: Server) => ({ conn: { ...conn, private_key: 'key' } });
const sleepers = (host: Foreign) => host.sh('ps -Ao args | grep "^sleep [67]00" || :');

async function startBusybox() {
  const folder = join(CHECKOUT, 'tests/harness/stand-ins/busybox');
  const image = await ensureImage(outer.engine, { folder, name: 'busybox' }, () => {});
  return startForeign(outer.engine, { image, runId: outer.scope.id, hostname: 'bare' });
}

test.for(['SSH to Debian', 'the engine to busybox'])(
  'over %s, a mess is undone and nothing else is touched',
  async (way) => {
    const one = way.startsWith('SSH') ? servers.one : await startBusybox();
    const { kind, endpoint } = outer.engine;
    const project = projectWith([
      one === servers.one ? withKey(servers.one) : { conn: { type: kind, container: one.container.id } },
    ]);
    const env = { [kind === 'podman' ? 'CONTAINER_HOST' : 'DOCKER_HOST']: formatEndpoint(endpoint) };
    const before = await one.fingerprint();
    const bystander = await one.sh('setsid sleep 6000 >/dev/null 2>&1 & echo $!');

    const run = await shadowTest(project, [HOSTS, 'messy'], isolated(project, env));

    expect(run, run.output).toMatchObject({ status: 0, leftovers: [] });
    expect(run.tests.map(({ outcome, reason }) => reason ?? outcome)).toEqual([
      'passed',
      'passed',
      'passed',
      'it needs a new container, and --hosts gives existing hosts',
      'the topology mail cannot be served: mhc.yaml has no Linux host with the role smtp',
    ]);
    expect(await one.fingerprint()).toBe(before);
    expect(await sleepers(one)).toBe('sleep 6000\n');
    expect(await one.sh(`stat -c %a:%u ${STATE}; ls ${STATE}; kill ${bystander}`)).toBe('700:0\nlock\n');
  },
);

test('a second run waits for the lock, and repairs what the first left when it was killed', async () => {
  const { one } = servers;
  const [project, other] = [projectWith([withKey(one)]), projectWith([withKey(one)])];
  const before = await one.fingerprint();
  const first = startShadowTest(project, [HOSTS, 'held'], isolated(project));
  await first.waitFor('holding');
  const second = startShadowTest(other, [HOSTS, 'hello'], isolated(other));
  await second.waitFor('Waiting for vm1.test, which process');
  expect(await one.sh('ls /home; pgrep -cf "^sleep 7004"')).toBe('halfway\nresident\n1\n');

  first.signalGroup('SIGKILL');
  const [run] = await Promise.all([second.finished, first.finished]);

  expect(run, run.output).toMatchObject({ status: 0, outcomes: { 'runs as root': 'passed' } });
  expect(run.output).toContain('Repaired what an interrupted run left');
  expect(await one.fingerprint()).toBe(before);
  expect(await one.sh('pgrep -f "^sleep 7004|^/bin/sh -c -- [u]ntil" || :')).toBe('');
  const kept = /is kept in (\S+)\./.exec(run.output)?.[1];
  expect(await one.sh(`cd ${kept}; grep -c halfway etc/passwd; cat etc/issue; ls home`)).toBe(
    '1\nchanged\nhalfway\n',
  );
});

test('Ctrl-C hands the host back, with what somebody else made meanwhile', async () => {
  const { one } = servers;
  const project = projectWith([withKey(one)]);
  const before = await one.fingerprint();
  const started = startShadowTest(project, [HOSTS, 'held'], isolated(project));
  await started.waitFor('holding');
  const bystander = await one.sh('mkdir /home/shared; setsid sleep 6001 >/dev/null 2>&1 & echo $!');

  started.signalGroup('SIGINT');
  const run = await started.finished;

  expect(run, run.output).toMatchObject({ status: 130, leftovers: [] });
  expect(await sleepers(one)).toBe('sleep 6001\n');
  await one.sh(`rmdir /home/shared && ! [ -e ${STATE}/journal ] && kill ${bystander}`);
  expect(await one.fingerprint()).toBe(before);
});

test('two workers share hosts among topologies, whose set-up is undone too', async () => {
  const { one, two } = servers;
  await one.sh(`echo ${two.container.address} vm2.test >>/etc/hosts`);
  await two.sh(`echo ${one.container.address} vm1.test >>/etc/hosts`);
  const project = projectWith([withKey(one), { ...withKey(two), role: 'peer' }], {
    provisioned_topologies: ['ready'],
  });
  const before = await Promise.all([one.fingerprint(), two.fingerprint()]);

  const run = await shadowTest(project, [HOSTS, 'pair', 'hello', '--maxWorkers=2'], isolated(project));

  expect(run.status, run.output).toBe(0);
  expect(Object.values(run.outcomes)).toEqual(Array(5).fill('passed'));
  expect(await Promise.all([one.fingerprint(), two.fingerprint()])).toEqual(before);
  expect(await sleepers(two)).toBe('');
});

test('a failed restore ends the run with status 3, loses no file and spares the next test', async () => {
  const { two } = servers;
  const project = projectWith([withKey(two)]);

  const run = await shadowTest(project, [HOSTS, 'ruinous'], isolated(project));

  expect(run, run.output).toMatchObject({ status: 3, outcomes: { 'comes next': 'skipped' } });
  expect(run.output).toMatch(
    /Could not restore client: \/home\/resident was removed or moved.*No further test/,
  );
  expect(await two.sh(`cat ${STATE}/displaced/*/srv/moved/diary`)).toBe('diary\n');
});
