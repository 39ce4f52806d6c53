import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

test('useradd -m makes an account and its home', { tier: 0 }, async ({ client }) => {
  await client.useradd('-m', '-u', 5000, '-d', '/home/ann', 'ann');

  expect(await client.tools.id('ann')).toHaveFields({ uid: 5000 });
  expect(await client.fs.stat('/home/ann')).toBeFile({ type: 'directory', uid: 5000 });
});

// No test cleans up. The host is restored after each, so ann is gone again.
test('userdel refuses a user who does not exist', { tier: 1 }, async ({ client }) => {
  const result = await client.userdel('ann', { reject: false });

  expect(result).toExitWith(6, 'does not exist');
});
