// A test's name begins with its right outcome. A line that a failure must name ends with "// here".
/* oxlint-disable typescript/no-floating-promises */
import { beforeEach, describe, expect } from 'vitest';
import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';

test('failed: a promise in a matcher', ({ client }) => {
  expect(client.tools.id('ghost')).not.toBeNull(); // here
});
test('failed: any promise in a matcher', () => {
  expect(Promise.resolve(false)).toBeTruthy(); // here
});
test('failed: a command at the end', ({ client }) => {
  client.useradd('a:b'); // here
});
test('failed: a call that has ended since', async ({ client }) => {
  client.fs.write('/srv/a', 'text'); // here
  await client.run('sleep 0.3');
});
test('failed: a lookup', async ({ client }) => {
  client.tools.getent.passwd('root'); // here
  await client.run('sleep 0.3');
});
test('failed: a prompt', async ({ client }) => {
  const shell = await client.terminal(['sh']);
  shell.waitFor('never'); // here
});
test('failed: in the action of changes', async ({ client }) => {
  const changes = await client.changes(() => {
    client.run('sleep 0.2; useradd a').catch(() => {}); // here
  });
  await client.run('sleep 0.5');
  expect(changes).toChangeOnly({});
});
test('failed: in a loop of forEach', ({ client }) => {
  // oxlint-disable-next-line typescript/no-misused-promises
  ['a'].forEach((name) => client.useradd(name).catch(() => {})); // here
});
test('failed: under a known bug', { knownBug: { ticket: 'gh#1', versions: '*' } }, ({ client }) => {
  client.useradd('a'); // here
  expect(1).toBe(2);
});
describe('in a hook', () => {
  beforeEach<{ client: ShadowRole }>(({ client }) => {
    client.groupadd('team'); // here
  });
  test('failed: the set-up', ({ client }) => client.run('sleep 0.3'));
});

test('passed: calls side by side, awaited later', async ({ client }) => {
  const slow = client.run('sleep 0.3');
  const [changes] = await Promise.all([client.changes(() => client.groupadd('a')), client.changes(() => {})]);
  await slow;
  expect(changes.group?.added).toHaveLength(1);
});
test('passed: a background process is left to restore', ({ client }) => client.spawn(['sleep', 60]));
test('passed: a matcher that wants a promise', async ({ client }) => {
  const lookup = client.tools.id('ghost');
  expect(lookup).toBeInstanceOf(Promise);
  await expect(lookup).resolves.toBeNull();
});
