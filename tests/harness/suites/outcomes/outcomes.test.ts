import { expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';

const everywhere = { ticket: 'gh#1', versions: '>=4.0.0' };

test('adds a user', { tier: 0, importance: 'critical', tickets: ['gh#835'] }, async ({ client }) => {
  await client.useradd('-m', 'tuser');
  expect(await client.tools.id('tuser')).not.toBeNull();
});

test('adds a user', async ({ client }) => {
  await client.useradd('other');
  expect(await client.tools.id('other')).not.toBeNull();
});

test('prints <b>markup</b> & fails', async ({ client }) => {
  await client.run(
    String.raw`printf '\033[31m<script>alert(1)</script>]]>\001\377\nsecond line\n' >&2; exit 7`,
  );
});

test('needs a missing program', { requires: 'program:no-such-program' }, () => expect.unreachable());

test('needs a future shadow', { requires: '>=99.0.0' }, () => expect.unreachable());

test('needs what is there', { requires: ['program:sh', '>=4.0.0'] }, async ({ client }) => {
  expect(await client.fs.exists('/bin/sh')).toBe(true);
});

test('shows its known bug', { knownBug: everywhere }, async ({ client }) => {
  await client.useradd('root');
});

test('has lost its known bug', { knownBug: everywhere }, async ({ client }) => {
  expect(await client.tools.id('root')).not.toBeNull();
});

test(
  'fails where its bug is not known',
  { knownBug: { ticket: 'gh#2', versions: '<4.0.0' } },
  async ({ client }) => {
    await client.useradd('root', { reject: false });
    expect(await client.tools.id('root')).toBeNull();
  },
);
