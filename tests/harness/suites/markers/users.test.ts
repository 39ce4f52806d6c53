import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';

test('unmarked', async ({ client }) => {
  expect(await client.tools.id('root')).not.toBeNull();
});

test('smoke', { tier: 0, tickets: ['gh#83'] }, async ({ client }) => {
  expect(await client.tools.id('nobody')).not.toBeNull();
});

describe('outer', { tier: 1, importance: 'high', tickets: ['gh#835'] }, () => {
  test('inherits', async ({ client }) => {
    expect(await client.tools.id('tuser')).toBeNull();
  });

  describe('inner', { tickets: ['bz#007'] }, () => {
    test.for(['ann', 'bob'])('for %s', { tier: 2, importance: 'low' }, async (name, { client }) => {
      expect(await client.tools.id(name)).toBeNull();
    });
  });
});
