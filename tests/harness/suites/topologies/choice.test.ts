import { testOn } from 'shadow-test-framework';
import { expect } from 'vitest';
import { cluster, solo } from './cluster.ts';

const test = testOn(cluster, solo);

test('on both', async ({ leader, task }) => {
  expect(await leader.fs.exists('/etc/layer')).toBe(task.name.endsWith('(cluster)'));
});

test('preferring solo', { preferredTopology: 'solo' }, async ({ leader, task }) => {
  expect(await leader.fs.exists('/etc/layer')).toBe(task.name.endsWith('(cluster)'));
});
