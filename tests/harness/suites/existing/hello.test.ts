import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

test('runs as root', async ({ client }) => {
  expect((await client.exec(['id', '-u'])).stdout).toBe('0\n');
});
