import { defineTopology, type Role, ShadowRole } from 'shadow-test-framework';
import { expect } from 'vitest';

// A network namespace at the far end of a veth pair saves a second machine. Both sides listen on port 7000.
const [NEAR, FAR] = ['198.51.100.1', '198.51.100.2'];
const LISTEN = `exec perl -MSocket -e 'socket S, AF_INET, SOCK_STREAM, 0; bind S, sockaddr_in 7000, INADDR_ANY; listen S, 50; sleep'`;
const NETWORK = `set -e; far=$(cat /run/far.pid)
  echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6
  ip link add near type veth peer name far netns $far
  printf '%s\\n' 'address add ${NEAR}/24 dev near' 'link set near up' | ip -batch -
  printf '%s\\n' 'address add ${FAR}/24 dev far' 'link set far up' | nsenter -n -t $far ip -batch -`;
// The kernel does the waiting, so a slow start of perl is not taken for a lost packet.
const CONNECT = `socket S, AF_INET, SOCK_STREAM, 0; setsockopt S, SOL_SOCKET, SO_SNDTIMEO, pack 'l!l!', $ARGV[1], 0;
  print connect(S, sockaddr_in 7000, inet_aton $ARGV[0]) ? 'open' : $! == 115 ? 'no answer' : $!`;

async function connect(client: Role, address: string, seconds = 20) {
  const from = address === NEAR ? ['nsenter', '-n', '-t', await client.fs.read('/run/far.pid')] : [];
  return (await client.exec([...from, 'perl', '-MSocket', '-e', CONNECT, address, seconds])).stdout;
}

// The policy lets no such program start in auditd's domain.
const beDenied = (client: Role) =>
  client.exec(['runcon', 'system_u:system_r:auditd_t:s0', '/usr/bin/true'], { reject: false });
// Its parent survives, so only systemd-coredump tells of it.
const dumpCore = (client: Role) => client.run(`ulimit -c unlimited; perl -e 'kill SEGV => $$'; :`);

const { test } = defineTopology({
  name: 'machine',
  roles: { client: ShadowRole },
  async setup({ client }) {
    for (const [name, start] of Object.entries({ near: [], far: ['unshare', '-n'] })) {
      await client.services.define(name, {
        command: [...start, 'sh', '-c', `printf $$ >/run/${name}.pid; ${LISTEN}`],
        ready: `pid=$(cat /run/${name}.pid) && grep :1B58 "/proc/\${pid:?}/net/tcp"`,
      });
      await client.services.start(name);
    }
    await client.run(NETWORK);
  },
});

test(
  'the journal and the audit log tell of useradd',
  { requires: ['journald', 'audit'] },
  async ({ client }) => {
    await client.auditd.addRule('-w', '/srv', '-p', 'w', '-k', 'two words');

    await client.useradd('ann');
    await client.exec(['touch', '/srv/watched']);

    expect(await client.journald.entries({ program: 'useradd' })).toContainEqual(
      expect.objectContaining({ priority: 6, message: expect.stringContaining('new user: name=ann') }),
    );
    const [added] = await client.auditd.records({ type: 'ADD_USER', program: 'useradd' });
    expect(added?.fields).toMatchObject({ res: 'success', exe: '/usr/sbin/useradd' });
    const [watched] = await client.auditd.records({ type: 'SYSCALL', program: 'touch' });
    expect(watched?.fields).toMatchObject({ key: 'two words' });
  },
);

test('the next test sees nothing of that, and outlasts a rotation', async ({ client }) => {
  expect((await client.exec(['auditctl', '-l'])).stdout).toBe('No rules\n');
  await client.run(`auditctl -m before; kill -USR1 "$(pidof auditd)"
    until [ -e /var/log/audit/audit.log.1 ]; do sleep 0.1; done; auditctl -m after`);

  const records = await client.auditd.records({ type: ['USER', 'ADD_USER'] });

  expect(records.map(({ fields }) => fields['text'])).toEqual(['before', 'after']);
  expect(await client.syslog.messages('useradd')).toEqual([]);
  expect((await client.journald.messages()).join()).not.toMatch(/name=ann|sync journal/);
  expect(await client.journald.entries({ program: 'shadow-test-marker' })).toEqual([]);
});

test('labels and the mode', { requires: 'selinux' }, async ({ client }) => {
  await client.selinux.setMode('permissive');
  await client.exec(['chcon', '-t', 'etc_t', '/etc/gshadow']);

  expect(await client.selinux.mode()).toBe('permissive');
  expect(await client.selinux.context('/etc/gshadow')).toMatchObject({ type: 'etc_t', range: 's0' });
  expect(await client.selinux.defaultContext('/etc/gshadow')).toMatchObject({ type: 'shadow_t' });
});

test('a denial and a dump fail this test', { requires: 'coredumpd' }, async ({ client }) => {
  client.selinux.onDenial('fail');
  client.coredumpd.onDump('fail');

  await beDenied(client);
  await dumpCore(client);
});

test('a denial is noted, and the dump is forgotten', async ({ client }) => {
  client.selinux.onDenial('fail');
  client.selinux.onDenial('note', ({ program }) => program === 'runcon');
  client.coredumpd.onDump('fail');
  expect(await client.selinux.context('/etc/gshadow')).toMatchObject({ type: 'shadow_t' });

  await beDenied(client);

  expect(await client.selinux.denials()).toMatchObject([{ program: 'runcon', permissive: false }]);
});

test('tc loses and delays packets, and the later rule wins', { requires: 'tc' }, async ({ client }) => {
  await client.tc.impair(FAR, { loss: 100 });
  expect(await connect(client, FAR, 1)).toBe('no answer');
  await client.tc.impair(FAR, { delay: 1 });
  expect(await connect(client, FAR)).toBe('open');
  await client.tc.impair(FAR, { delay: 30_000 });
  expect(await connect(client, FAR, 1)).toBe('no answer');
});

test('firewalld opens and closes a port', { requires: 'firewalld' }, async ({ client }) => {
  // The machine's small policy has no domain for firewalld, and would block its answers on D-Bus.
  await client.selinux.setMode('permissive');
  await client.services.start('firewalld');
  expect([await connect(client, NEAR), await connect(client, FAR)]).toEqual(['No route to host', 'open']);

  await client.firewalld.inbound.accept({ port: 7000 });
  await client.firewalld.outbound.reject({ host: FAR });

  expect([await connect(client, NEAR), await connect(client, FAR)]).toEqual(['open', 'Connection refused']);
});

test('no rule and no service is left', async ({ client }) => {
  expect(await client.services.isRunning('firewalld')).toBe(false);
  expect((await client.run('nft list ruleset; tc qdisc show')).stdout).not.toMatch(/firewalld|prio |netem/);
  expect(await connect(client, FAR)).toBe('open');
  expect(await client.selinux.mode()).toBe('enforcing');
});
