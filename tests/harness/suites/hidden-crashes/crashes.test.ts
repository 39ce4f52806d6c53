// For a build in which groupadd and chage call planted.h.
import { test } from 'shadow-test-framework/topologies/client';
import { describe, expect } from 'vitest';

const HIDDEN = 'groupadd team 2>/dev/null || true';
const fault = (FAULT: string) => ({ env: { FAULT }, reject: false });
const bug = (signal: string) => ({
  knownBug: { ticket: 'gh#1', versions: '>=4.0.0', symptom: { signal, message: 'write_nowhere' } },
});

describe('fails', () => {
  test('seen', ({ client }) => client.groupadd('team', fault('segv')));
  test('unnamed by SSH', ({ client }) => client.groupadd('team', fault('bus')));
  test('child', ({ client }) => client.groupadd('team', fault('child')));
  test.for(['abort', 'recursion', 'null call', 'reset'])('%s', async (name, { client }) => {
    await client.run(`exec 2>&-; ${HIDDEN}`, fault(name));
  });
  test('in a pipeline in the background', ({ client }) =>
    client.run('exec 2>&-; groupadd team | cat & wait', fault('segv')));
  test('chroot', async ({ client }) => {
    await client.run(`exec 2>&-; groupadd --root ${await client.createTree()} team; true`, fault('segv'));
  });
  test('setuid under su', async ({ client }) => {
    await client.useradd('tuser');
    await client.su('tuser', '-c', 'exec 2>&-; FAULT=segv chage -l tuser; true');
  });
  test('beside one that is expected', async ({ client }) => {
    await client.groupadd('team', { ...fault('abort'), expectCrash: true });
    await client.run(HIDDEN, fault('segv'));
  });
  test('though the test names the signal', ({ client }) => client.run(`${HIDDEN} # SIGSEGV`, fault('segv')));
  test('under a bug with another signal', bug('SIGABRT'), ({ client }) => client.run(HIDDEN, fault('segv')));
});

describe('passes', () => {
  test('expected, and the program ends as it would', async ({ client }) => {
    const result = await client.groupadd('team', { ...fault('segv'), expectCrash: true });
    expect(result).toMatchObject({ signal: 'SIGSEGV', stdout: '', stderr: '' });
  });
  test('expected in a session of its own', ({ client }) =>
    client.run(`setsid -w ${HIDDEN}`, { ...fault('segv'), expectCrash: true }));
  test('sent by the test', async ({ client }) => {
    const groupadd = await client.spawn(['groupadd', 'team'], fault('wait'));
    await groupadd.waitFor('waiting');
    await groupadd.kill('SIGSEGV');
    expect((await groupadd.wait()).signal).toBe('SIGSEGV');
  });
  test('after all those', ({ client }) => client.groupadd('team'));
});

describe('known', () => {
  test('seen', bug('SIGSEGV'), ({ client }) => client.groupadd('team', { env: { FAULT: 'segv' } }));
  test('hidden', bug('SIGSEGV'), ({ client }) => client.run(HIDDEN, fault('segv')));
});
