import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

const STATE = `ipcs; ls /dev/shm /dev/mqueue; cd /proc/sys
  cat kernel/hostname kernel/domainname kernel/msgmax net/ipv4/ip_forward net/ipv4/conf/all/accept_redirects; ulimit -n`;
let original: string;

test.beforeEach(async ({ client }) => {
  const { stdout } = await client.run(STATE);
  expect(stdout).toBe((original ??= stdout));
});

test('makes IPC objects', async ({ client }) => {
  await client.useradd('tuser');
  for (const user of ['root', 'tuser'])
    await client.run(`ipcmk -Q -S 1 -M 100 && touch /dev/shm/${user} /dev/mqueue/${user}`, { user });
});

test('changes names and sysctls', async ({ client }) => {
  await client.run(`set -e; cd /proc/sys; echo other >kernel/hostname; echo other >kernel/domainname
    echo 999 >kernel/msgmax; echo $((1 - $(cat net/ipv4/ip_forward))) >net/ipv4/ip_forward`);
});

test('lowers a limit of sshd', ({ client }) => client.run('prlimit --pid $PPID --nofile=99'));

test('finds all of it restored', async ({ client }) => {
  expect((await client.run('cat /proc/$PPID/limits')).stdout).not.toMatch(/open files +99 /);
});
