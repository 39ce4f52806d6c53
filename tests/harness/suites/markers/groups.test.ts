import { expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';

test.each([7])('each %i', { tier: 1, importance: 'critical', tickets: ['debian#1'] }, (number) => {
  expect(number).toBe(7);
});
