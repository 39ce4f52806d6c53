import { test } from 'shadow-test-framework/topologies/client';
import { describe, expect } from 'vitest';

describe('a script whose child holds its output', () => {
  test('gives its own status and all its own output', async ({ client }) => {
    await client.useradd('tuser');
    const script = 'sleep 601 & yes | head -c 3000000; echo done >&2; exit 3';
    const options = { reject: false, timeout: 0 };

    const results = await Promise.all([
      client.run(script, options),
      client.run(`setsid ${script}`, options),
      client.run(`(while echo; do sleep 0.01; done >&2 &); ${script}`, options),
      client.run(script, { ...options, user: 'tuser' }),
      client.spawn(['sh', '-c', script]).then((process) => process.wait(options)),
    ]);

    for (const { exitCode, timedOut, stdout, stderr } of results) {
      expect([exitCode, timedOut, stdout.length, stderr.trim()]).toEqual([3, false, 3_000_000, 'done']);
    }
  });

  test('ends on a terminal too', async ({ client }) => {
    const terminal = await client.terminal(['sh', '-c', 'trap "" HUP; sleep 601 & echo started; exit 3']);
    expect(await terminal.wait({ reject: false })).toMatchObject({ exitCode: 3, stdout: 'started\r\n' });
  });

  test('has left no child to the next test', async ({ client }) => {
    const { stdout } = await client.run('cat /proc/[0-9]*/cmdline || :');
    expect(stdout).toContain('sshd');
    expect(stdout).not.toContain('sleep\u0000601');
  });

  test('does not time out while its child has time to print', async ({ client }) => {
    const result = await client.run('sleep 601 & (sleep 0.3; echo late) & echo early', { timeout: 900 });
    expect(result.stdout).toBe('early\nlate\n');
  });

  test('leaves the child alive, even one that goes on printing', async ({ client }) => {
    await client.run(
      '(until [ -e /srv/go ]; do sleep 0.05; done; echo a; sleep 0.1; echo b; : >/srv/alive) &',
    );
    await client.fs.touch('/srv/go');
    await expect.poll(() => client.fs.exists('/srv/alive'), { timeout: 10_000 }).toBe(true);
  });

  test('is followed in the background until the test waits for it', async ({ client }) => {
    const process = await client.spawn(['sh', '-c', '(sleep 1.3; echo ready; exec sleep 601) &']);
    await process.waitFor('ready\n');
    expect(await process.wait()).toMatchObject({ exitCode: 0, stdout: 'ready\n' });
  });
});

test('waitFor finds text after megabytes of other output', async ({ client }) => {
  const process = await client.spawn(['sh', '-c', 'head -c 3000000 /dev/urandom; echo one two three; cat']);
  await process.waitFor('one two');
  expect(await process.waitFor(/three\n/)).toBe(' three\n');
});
