import type { FailingFunction, ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { describe, expect } from 'vitest';
import { addLines } from '../support/seeded-accounts.ts';

const OLD = '/srv/old';
const NEW = '/srv/new';

const onItem = (name: string, nth = 1): FailingFunction => ({ function: name, argument: 'item', nth });

/** How each kind of file is made, and the calls that copy it. */
const KINDS: Record<string, [string, FailingFunction[]]> = {
  file: [
    'echo text >item',
    [onItem('openat'), onItem('openat', 2), { function: 'read' }, onItem('utimensat')],
  ],
  folder: [
    'mkdir item',
    [onItem('mkdirat'), onItem('openat'), onItem('openat', 2), { function: 'fdopendir' }],
  ],
  'symbolic link': [
    'ln -s target item',
    [{ function: 'readlink', argument: `${OLD}/item` }, onItem('symlinkat'), onItem('utimensat')],
  ],
  'hard link': ['touch item && ln item twin', [{ function: 'linkat' }]],
  FIFO: ['mkfifo item', ['mknodat', 'fchownat', 'fchmodat', 'utimensat'].map((name) => onItem(name))],
};

/** Moves a home that `script` fills, as if to another file system, while these calls fail. */
async function move(client: ShadowRole, script: string, ...failing: FailingFunction[]) {
  await addLines(client, { passwd: `tuser:x:7000:0::${OLD}:/bin/sh` });
  await client.run(`mkdir ${OLD} && cd ${OLD} && ${script}`);
  const rules = [{ function: 'rename', argument: NEW, error: 'EXDEV' }, ...failing];
  const { value } = await client.functions.during(rules, () =>
    client.usermod('-m', '-d', NEW, 'tuser', { reject: false }),
  );
  return value;
}

function testFailure(kind: string, rule: FailingFunction, requires: string[] = []): void {
  const name = `keeps the old home when call ${rule.nth ?? 1} of ${rule.function} fails for a ${kind}`;
  test(name, { requires }, async ({ client }) => {
    const result = await move(client, KINDS[kind]![0], rule);

    expect(result).toExitWith(12, `cannot rename directory ${OLD} to ${NEW}`);
    expect(await client.fs.list(OLD)).toContain('item');
    expect(await client.fs.exists(NEW), NEW).toBe(false);
  });
}

describe('usermod -m to another file system', { tier: 2, requires: ['source', '>=4.17.0'] }, () => {
  for (const [kind, [, rules]] of Object.entries(KINDS)) for (const rule of rules) testFailure(kind, rule);
  for (const kind of ['file', 'folder', 'symbolic link', 'FIFO'])
    testFailure(kind, { function: 'set_selinux_file_context', argument: `${NEW}/item` }, ['libselinux']);
  // Copying an ACL opens the old file and the new one.
  for (const nth of [1, 2]) testFailure('FIFO', onItem('openat', nth), ['libacl']);
  for (const nth of [3, 4]) testFailure('folder', onItem('openat', nth), ['libacl']);

  test('goes on reading a file after a signal', async ({ client }) => {
    const result = await move(client, 'echo text >item', { function: 'read', error: 'EINTR' });

    expect(result).toExitWith(0);
    expect(await client.fs.read(`${NEW}/item`)).toBe('text\n');
    expect(await client.fs.exists(OLD), OLD).toBe(false);
  });
});
