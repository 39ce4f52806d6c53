import { expect, test } from 'vitest';

import { parseReading } from '../../../framework/restore/kernel/reading.ts';

const fixed = (...lines: string[]) => parseReading(lines.join('\n')).fixed;
const route = (target: string, uses: string) =>
  `/proc/net/ipv6_route:${target} 40 0 00 0 00000100 ${uses} 0 1 eth0`;
const key = (id: string, rest: string) => `/proc/keys:${id} I--Q--- ${rest}`;

test('System V objects are read by the names of their columns', () => {
  const { objects } = parseReading(
    [
      '/proc/sysvipc/msg:  key  msqid perms cbytes qnum lspid lrpid uid gid cuid cgid stime rtime ctime',
      '/proc/sysvipc/msg:  -77      3   644      0    2    41    42   5   6    7    8     0     0     9',
      '/proc/sysvipc/shm:  key  shmid perms size cpid lpid nattch uid gid cuid cgid',
      '/proc/sysvipc/shm:    0      3   600  100   43   44      1   0   0    0    0',
      'file:/dev/shm/a:b',
    ].join('\n'),
  );

  expect(Object.fromEntries(objects)).toMatchObject({
    'msg 3': { creator: '7', pids: ['41', '42'], isAttached: false, state: '-77 644 5 6 2' },
    'shm 3': { creator: '0', pids: ['43', '44'], isAttached: true },
    'file /dev/shm/a:b': { kind: 'file', name: '/dev/shm/a:b' },
  });
});

test('what moves by itself is no change', () => {
  const before = fixed(
    route('fd00', '1'),
    key('0a', '1 perm 3f010000 0 0 user mine: 1'),
    '/proc/7/status:VmRSS: 1',
  );
  const after = fixed(
    route('fd00', '2'),
    route('fe80', '1'),
    '/proc/net/arp:10.0.0.2 0x1 0x2 aa:bb * eth0',
    key('0a', '2 perm 3f010000 0 0 user mine: 1'),
    key('0b', '1 perm 3f030000 0 0 keyring _ses: empty'),
    '/proc/8/status:VmRSS: 2',
  );

  expect(after).toEqual(before);
});

test.for([
  [route('fd01', '1'), 'network settings'],
  ['/proc/net/arp:10.0.0.2 0x1 0x6 aa:bb * eth0', 'network settings'],
  [key('0c', '1 perm 3f010000 0 0 user other: 1'), "keys in the kernel's keyrings"],
  ['/proc/7/status:Umask:\t0077', "limits or priorities of the harness's shell or sshd"],
] as const)('%s is a change', ([line, name]) => {
  expect([...fixed(line).keys()]).toEqual([name]);
});
