// A test's name begins with its right outcome.
import { beforeEach, describe, expect } from 'vitest';
import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';

const breakUseradd = (client: ShadowRole, signal: string) =>
  client.fs.write('/usr/local/sbin/useradd', `#!/bin/sh\nulimit -c 0\nkill -${signal} $$\n`, { mode: 0o755 });
const bug = { ticket: 'gh#1', versions: '*' };

test.for(['SEGV', 'ABRT', 'BUS', 'FPE', 'ILL', 'TRAP', 'SYS'])(
  'failed: SIG%s',
  async (signal, { client }) => {
    await breakUseradd(client, signal);
    await client.useradd('tuser', { reject: false });
  },
);

describe('with a useradd that dies of SIGSEGV', () => {
  beforeEach<{ client: ShadowRole }>(({ client }) => breakUseradd(client, 'SEGV'));

  test('failed: a refusal is expected', ({ client }) => expect(client.useradd('a:b')).rejects.toThrow());
  test('failed: no change is expected', async ({ client }) => {
    expect((await client.attempt(() => client.useradd('a:b'))).changes).toChangeOnly({});
  });
  test('failed: exec', ({ client }) => client.exec(['env', 'useradd']).catch(() => {}));
  test('failed: a script goes on', ({ client }) => client.run('useradd a; true'));
  test('failed: a script gives its status', ({ client }) =>
    client.run('useradd a 2>/dev/null; exit $?', { reject: false }));
  test('failed: bash goes on', ({ client }) => client.exec(['bash', '-c', 'useradd a; true']));
  test('failed: a terminal', async ({ client }) => {
    await (await client.terminal(['useradd', 'a'])).wait({ reject: false });
  });
  test('failed: in the background, with nobody waiting', async ({ client }) => {
    const { pid } = await client.spawn(['useradd', 'a']);
    await client.run(`while kill -0 ${pid} 2>/dev/null; do sleep 0.02; done`);
  });
  test('failed: an argument that looks like a signal', ({ client }) =>
    client.useradd('-c', 'SEGV', 'a', { reject: false }));
  test('failed: the test then skips itself', async ({ client, skip }) => {
    await client.useradd('a', { reject: false });
    skip();
  });
  test.fails('failed: the test is expected to fail', ({ client }) => client.useradd('a'));
  let tries = 0;
  test('failed: a retry would pass', { retry: 1 }, ({ client }) => tries++ === 0 && client.useradd('a'));
  test('failed: a known bug without a symptom', { knownBug: bug }, ({ client }) => client.useradd('a'));
  test(
    'failed: a known bug with another signal',
    { knownBug: { ...bug, symptom: { signal: 'SIGABRT' } } },
    ({ client }) => client.useradd('a'),
  );

  test('known-bug: its signal', { knownBug: { ...bug, symptom: { signal: 'SIGSEGV' } } }, ({ client }) =>
    client.useradd('a'),
  );
  test('passed: expectCrash', async ({ client }) => {
    expect((await client.useradd('a', { reject: false, expectCrash: true })).signal).toBe('SIGSEGV');
  });
});

test('passed: the script names the signal', ({ client }) =>
  client.run('ulimit -c 0; kill -s BUS $$', { reject: false }));
test('passed: the script gives the status', ({ client }) => client.run('exit 139', { reject: false }));
test('passed: the test sends the signal', async ({ client }) => {
  const sleeper = await client.spawn(['sleep', 60]);
  await sleeper.kill('SIGABRT');
  expect((await sleeper.wait({ reject: false })).signal).toBe('SIGABRT');
});
test('passed: another command sends the signal', async ({ client }) => {
  const sleeper = await client.spawn(['sleep', 60]);
  await client.run(`kill -11 ${sleeper.pid}`);
  expect((await sleeper.wait({ reject: false })).signal).toBe('SIGSEGV');
});
