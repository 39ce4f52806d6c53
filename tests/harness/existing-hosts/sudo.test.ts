import { chmodSync, chownSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execaSync } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { formatEndpoint } from '../../../framework/engine/endpoint.ts';
import { quote } from '../../../framework/transport/quote.ts';
import { COMMAND, shadowTest, temporaryFolder, writeFiles } from '../support/index.ts';
import { allText, isolated, KEY, PASSWORD, projectWith, useServersWith } from './support.ts';

const { servers, run: shared } = useServersWith(
  { folder: fileURLToPath(new URL('shells', import.meta.url)) },
  'vm',
);
const HOSTS = '--hosts=mhc.yaml';

beforeAll(() =>
  servers.vm.sh(`set -e
    for name in asked trusted stranger; do
      useradd -m -s /usr/bin/tcsh $name; echo $name:${quote(PASSWORD)} | chpasswd
      mkdir /home/$name/.ssh; echo ${quote(KEY.public)} >/home/$name/.ssh/authorized_keys
    done
    printf '%s\\n' 'asked ALL=(ALL) ALL' 'trusted ALL=(ALL) NOPASSWD: ALL' 'Defaults !fqdn' >/etc/sudoers.d/own`),
);

async function runAs(conn: object, file: string) {
  const project = projectWith([{ conn: { ...servers.vm.conn, sudo: true, ...conn } }]);
  const args = [HOSTS, file, '--verbose', '--artifacts=always'];
  const run = await shadowTest(project, args, isolated(project, { LOGIN_PASSWORD: PASSWORD }));
  expect(run.output + allText(run.artifactsDir)).not.toContain('Plover');
  return run;
}

test('a user becomes root with a password that stays hidden, though root is locked', async () => {
  await servers.vm.sh('usermod -L root');
  const before = await servers.vm.fingerprint();

  const run = await runAs({ user: 'asked', private_key: 'key', sudo_password: PASSWORD }, 'sudo');

  expect([run.status, Object.values(run.outcomes)], run.output).toEqual([0, ['passed', 'passed', 'passed']]);
  expect(run.output).toContain('[hidden]');
  expect(await servers.vm.fingerprint()).toBe(before);
  await expect.poll(() => servers.vm.sh('pgrep -c sudo || :'), { timeout: 20_000 }).toBe('0\n');
});

test('sudo that asks for nothing is sent nothing', async () => {
  await servers.vm.sh("usermod -p '*' root");

  const run = await runAs({ user: 'trusted', password: PASSWORD }, 'hello');

  expect([run.status, run.outcomes], run.output).toEqual([0, { 'runs as root': 'passed' }]);
});

test.for([
  [3, 'sudo did not accept the password', { user: 'asked', private_key: 'key', sudo_password: 'not-Plover' }],
  [3, 'a password is required. Give conn.sudo_password', { user: 'asked', private_key: 'key' }],
  [3, 'stranger is not in the sudoers file', { user: 'stranger', password: PASSWORD }],
  [2, 'or over SSH conn.sudo to true', { user: 'trusted', private_key: 'key', sudo: false }],
] as const)('status %i says: %s', async ([status, cause, conn]) => {
  const run = await runAs(conn, 'hello');

  expect([run.status, run.output]).toEqual([status, expect.stringContaining(cause)]);
});

// The account exists only in a mount namespace of the run's own, so this machine's files stay as they are.
// A socket that the machine's Podman may have is hidden there too.
const UID = 61_234;
const AS_USER = `set -e
for file in passwd shadow sudoers; do mount --bind "$0/$file" /etc/$file; done
[ ! -d /run/podman ] || mount -t tmpfs none /run/podman
chown ${UID} "$TMPDIR"
exec setpriv --reuid ${UID} --regid ${UID} --clear-groups "$@"`;
const works = (script: string) => execaSync('sh', ['-c', script], { reject: false }).exitCode === 0;
const canPose =
  existsSync('/etc/sudoers') &&
  works(
    `command -v sudo && command -v openssl && unshare -m setpriv --reuid ${UID} test -r ${quote(COMMAND)} -a -x ${quote(process.execPath)}`,
  );

describe('an engine that only root may use', () => {
  test.for(['podman', 'docker'])('type: %s goes through sudo', async (type, { skip }) => {
    skip(!canPose, 'it needs root, sudo, openssl, and a checkout that any user can read');
    const engine = formatEndpoint(shared.engine.endpoint);
    const isRootOnly = works(
      `setpriv --reuid ${UID} --regid ${UID} --clear-groups test ! -w ${quote(engine.replace('unix://', ''))}`,
    );
    skip(!engine.startsWith('unix://') || !isRootOnly, 'any user may use this engine');
    // Without a variable, sudo starts a private service on the storage of root's Podman.
    const startsService = type === 'podman' && works(`podman container exists ${servers.vm.container.id}`);
    const accounts = temporaryFolder();
    const hash = execaSync('openssl', ['passwd', '-6', '-stdin'], { input: PASSWORD }).stdout;
    writeFiles(accounts, {
      passwd: `root:x:0:0::/root:/bin/sh\ntester:x:${UID}:${UID}::/:/bin/sh\n`,
      shadow: `root:*:20000::::::\ntester:${hash}:20000::::::\n`,
      sudoers: 'Defaults !fqdn, !syslog, !lecture\ntester ALL=(ALL) ALL\n',
    });
    chmodSync(join(accounts, 'sudoers'), 0o440);
    const conn = { type, container: servers.vm.container.id, sudo: true, sudo_password: PASSWORD };
    const project = projectWith([{ conn }]);
    for (const folder of [project, join(project, 'node_modules')]) chownSync(folder, UID, UID);
    const relays = () => readdirSync('/tmp').filter((name) => name.startsWith('shadow-test-sudo-'));
    const before = relays();

    const run = await shadowTest(project, [HOSTS, 'hello', '--verbose'], {
      ...isolated(project, {
        HOME: project,
        DOCKER_HOST: engine,
        CONTAINER_HOST: startsService ? undefined : engine,
      }),
      command: ['unshare', '-m', 'sh', '-c', AS_USER, accounts, process.execPath, COMMAND],
    });

    expect([run.status, run.outcomes], run.output).toEqual([0, { 'runs as root': 'passed' }]);
    expect(run.output + allText(run.artifactsDir)).not.toContain('Plover');
    await expect.poll(relays, { timeout: 20_000 }).toEqual(before);
  });
});
