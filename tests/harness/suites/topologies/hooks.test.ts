import { expect } from 'vitest';
import { cluster, record } from './cluster.ts';

const { test } = cluster;

test('spoils every host', async ({ leader, nodes }) => {
  record('body');
  leader.host.defer(() => record('first undo'));
  nodes[1]?.host.defer(() => record('second undo'));
  for (const role of [leader, ...nodes]) await role.fs.write('/srv/shared', 'spoilt');
  await nodes[1]?.fs.write('/srv/node.log', 'a log');
});

test('finds the baseline, and breaks its teardown', async ({ leader, nodes }) => {
  expect(await leader.fs.read('/srv/shared')).toBe('from set-up');
  expect(await Promise.all(nodes.map(({ fs }) => fs.list('/srv')))).toEqual([[], []]);
  await leader.fs.touch('/srv/sabotage');
  leader.host.defer(() => Promise.reject(new Error('the undo step broke')));
});

test('gets new hosts in their roles', async ({ leader, nodes }) => {
  expect(await Promise.all([leader, ...nodes].map(({ hostname }) => hostname.get()))).toEqual([
    'leader',
    'nodes-1',
    'nodes-2',
  ]);
  expect(await Promise.all([leader, ...nodes].map(({ fs }) => fs.exists('/etc/layer')))).toEqual([
    true,
    false,
    false,
  ]);
});
