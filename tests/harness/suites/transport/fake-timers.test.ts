import { test } from 'shadow-test-framework/topologies/client';
import { afterAll, beforeAll, expect, vi } from 'vitest';

// They stay on while hosts start and are restored.
beforeAll(() => void vi.useFakeTimers({ now: new Date('2020-01-01T12:00:00Z') }));
afterAll(() => void vi.useRealTimers());

test('today() goes by the host', { isolation: 'container' }, async ({ client }) => {
  await client.useradd('u');
  expect((await client.accounts()).shadow('u')).toHaveFields({ lastChange: await client.today() });
});

test('timeouts hold, and durations are real', async ({ client }) => {
  const result = await client.run('sleep 20', { timeout: 300, reject: false });
  expect(result.timedOut).toBe(true);
  expect(result.durationMs).toBeGreaterThan(250);
  const process = await client.spawn(['sleep', '20']);
  await expect(process.waitFor('never', { timeout: 50 })).rejects.toThrow('did not within 50 ms');
});

test('the harness and its libraries set no fake timer, so a day passes unnoticed', async ({ client }) => {
  // Long enough for a keepalive to be answered.
  await client.run('sleep 2.2');
  expect(vi.getTimerCount()).toBe(0);
  vi.advanceTimersByTime(86_400_000);
  await client.useradd('u');
});

test('microtasks may be faked too', async ({ client }) => {
  vi.useFakeTimers({ toFake: ['queueMicrotask', 'hrtime', 'setImmediate', 'setTimeout', 'Date'] });
  await client.fs.write('/srv/file', 'text');
  expect(await client.fs.read('/srv/file')).toBe('text');
});
