import { randomBytes } from 'node:crypto';
import { defineTopology, Role } from 'shadow-test-framework';
import { describe, expect } from 'vitest';

// Serves the word that its configuration had when it started.
const ECHO = {
  command: [
    'sh',
    '-c',
    `trap "rm /run/echo; exit" TERM; mkfifo /run/echo.in; cp /etc/echo /run/echo
    echo $$ >/run/echo.pid; read -r _ <>/run/echo.in`,
  ],
  // Restore puts its files back before it starts, so only a living process shows that it is ready.
  ready: `read -r pid </run/echo.pid && grep -q '^State:.S' "/proc/$pid/status"`,
};

const { test } = defineTopology({
  name: 'pair',
  roles: {
    gnu: { role: Role, capabilities: ['SYS_ADMIN', 'NET_ADMIN'] },
    busybox: { role: Role, image: { folder: new URL('../../stand-ins/busybox', import.meta.url) } },
  },
  async setup({ gnu, busybox }) {
    for (const role of [gnu, busybox]) {
      await role.fs.write('/etc/echo', 'original');
      await role.services.define('echo', ECHO);
      await role.services.start('echo');
    }
    await gnu.exec(['ssh-keygen', '-t', 'ed25519', '-N', '', '-f', '/etc/ssh/ssh_host_ed25519_key']);
    await gnu.services.start('ssh');
    await gnu.firewall.inbound.drop({ port: 4001 });
  },
});

describe.for(['gnu', 'busybox'] as const)('services on %s', (name) => {
  test.for(['first', 'second'])(
    'restart on the configuration of the %s test alone',
    async (word, { gnu, busybox }) => {
      const { services, fs } = { gnu, busybox }[name];
      expect(await fs.read('/run/echo')).toBe('original');

      await fs.write('/etc/echo', word);
      await services.restart('echo');
      expect(await fs.read('/run/echo')).toBe(word);

      await services.define('idle', { command: ['sleep', 600] });
      expect(await services.isRunning('idle')).toBe(false);
      await services.start('idle');
      expect(await services.isRunning('idle')).toBe(true);
    },
  );
});

test.for([1, 2])(
  "an init script's service is stopped, and is back with its PID file (%i)",
  async (_, { gnu }) => {
    expect(await gnu.services.isRunning('ssh')).toBe(true);
    const pid = (await gnu.fs.read('/run/sshd.pid')).trim();
    expect(await gnu.fs.read(`/proc/${pid}/comm`)).toBe('sshd\n');

    await gnu.services.stop('ssh');

    expect(await gnu.services.isRunning('ssh')).toBe(false);
  },
);

// systemd cannot run in these containers, so a script answers for it.
test('where systemd runs, it is asked', async ({ gnu }) => {
  const systemctl =
    'case $1 in start) touch "/run/$2";; stop) rm "/run/$2";; is-active) [ -e "/run/$3" ];; esac';
  await gnu.fs.write('/usr/local/bin/systemctl', `#!/bin/sh\n${systemctl}\n`, { mode: 0o755 });
  await gnu.fs.mkdir('/run/systemd/system');

  await gnu.services.start('unit@a');
  expect(await gnu.fs.exists('/run/unit@a')).toBe(true);
  await gnu.services.stop('unit@a');
  expect(await gnu.fs.exists('/run/unit@a')).toBe(false);
});

test('a service that cannot start says why', async ({ gnu: { services } }) => {
  await services.define('faulty', { command: ['sh', '-c', 'echo bad setting; exit 1'], ready: 'false' });

  await expect(services.start('faulty')).rejects.toThrow(/ended as it started[^]*bad setting/);
  await expect(services.stop('absent')).rejects.toThrow('has no service absent');
  await expect(services.start('../ssh')).rejects.toThrow("A service's name is");
  await expect(services.define('echo', ECHO)).rejects.toThrow('already defined');
});

test.for([1, 2])(
  'the host name and rules of a test go, and those of set-up stay (%i)',
  async (_, { gnu }) => {
    expect(await gnu.hostname.get()).toBe('gnu');
    expect(await gnu.fs.read('/etc/hosts')).not.toContain('example');
    expect((await gnu.run('nft list ruleset')).stdout.match(/dport 400\d/g)).toEqual([
      'dport 4001',
      'dport 4001',
    ]);

    await gnu.firewall.inbound.drop({ port: 4002 });
    await gnu.hostname.set('first');
    await gnu.hostname.set('new.example.test');

    expect((await gnu.run('uname -n; hostname -f')).stdout).toBe('new.example.test\n'.repeat(2));
  },
);

test('a host without the capability names the remedy', async ({ gnu, busybox }) => {
  await expect(busybox.hostname.set('other')).rejects.toThrow("capabilities: ['SYS_ADMIN']");
  await expect(busybox.firewall.inbound.drop({ port: 1 })).rejects.toThrow("capabilities: ['NET_ADMIN']");
  await expect(gnu.hostname.set('-F/etc/passwd')).rejects.toThrow('A host name is');
});

describe.for(['gnu', 'busybox'] as const)('a copy from %s', (name) => {
  const ODD = "-a 'b'\\n\n*é";
  const LIST = `find . -exec stat -c '%n %F %a %u:%g' {} + | sort; stat -c '%h %Y' hard; readlink link; cksum <hard`;

  test('keeps a tree as it is', async ({ gnu, busybox }) => {
    const [from, to] = name === 'gnu' ? [gnu, busybox] : [busybox, gnu];
    const cwd = `/srv/${ODD}`;
    await from.fs.mkdir(cwd, { owner: '5000:6000', mode: 0o2750 });
    await from.fs.write(`${cwd}/${ODD}`, randomBytes(200_000), { owner: '5001:6001', mode: 0o4711 });
    await from.run(
      'ln ./-a* hard && touch -t 200101010000 hard && ln -s /absent link && mkfifo -m 600 pipe',
      { cwd },
    );

    await from.copyTo(to, cwd);

    expect((await to.run(LIST, { cwd })).stdout).toBe((await from.run(LIST, { cwd })).stdout);
    expect(await to.fs.stat(`${cwd}/hard`)).toMatchObject({ uid: 5001, gid: 6001, mode: 0o4711 });
  });

  test('gives a file another path, and its owner by ID or by name', async ({ gnu, busybox }) => {
    const [from, to] = name === 'gnu' ? [gnu, busybox] : [busybox, gnu];
    await from.exec(['useradd', '-u', 5000, 'ann']);
    await to.exec(['useradd', '-u', 6000, 'ann']);
    await from.fs.write(`/srv/${ODD}`, 'text', { owner: 'ann' });

    await from.copyTo(to, `/srv/${ODD}`, { to: '/srv/new/by-id' });
    await from.copyTo(to, `/srv/${ODD}`, { to: '/srv/new/by-name', owners: 'names' });

    expect(await to.fs.list('/srv/new')).toEqual(['by-id', 'by-name']);
    expect(await to.fs.stat('/srv/new/by-id')).toMatchObject({ uid: 5000, size: 4 });
    expect(await to.fs.stat('/srv/new/by-name')).toMatchObject({ uid: 6000, size: 4 });
    await expect(from.copyTo(to, '/absent')).rejects.toThrow('/absent does not exist');
    await expect(from.copyTo(to, '/etc/passwd', { to: '/srv' })).rejects.toThrow('/srv is a folder');
  });
});

test('a copy that is too large is refused', async ({ gnu, busybox }) => {
  await gnu.exec(['truncate', '-s', '1G', '/srv/large']);

  await expect(gnu.copyTo(busybox, '/srv/large')).rejects.toThrow('The limit is 100 MB');
});
