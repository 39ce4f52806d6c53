import { defineTopology, ShadowRole } from 'shadow-test-framework';
import { test as onClient } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

const { test } = defineTopology({
  name: 'pair',
  roles: { client: ShadowRole, peer: ShadowRole },
  async setup({ peer }) {
    await peer.useradd('-m', 'fixture');
    await peer.run('setsid sleep 7005 >/dev/null 2>&1 &');
  },
});

const provisioned = defineTopology({
  name: 'ready',
  roles: { peer: ShadowRole },
  setup: ({ peer }) => peer.useradd('needless'),
});

test.for([1, 2])('has its set-up in round %i', async (_, { client, peer }) => {
  expect((await client.run('getent hosts peer')).stdout).toContain(peer.host.address);
  expect(await peer.fs.exists('/home/fixture/.profile')).toBe(true);
  expect((await peer.run('pgrep -cf "^sleep 7005"')).stdout).toBe('1\n');

  await peer.userdel('-r', 'fixture');
});

provisioned.test('has no set-up', async ({ peer }) => {
  expect(await peer.tools.id('needless')).toBeNull();
  expect(await peer.tools.id('fixture')).toBeNull();
});

onClient('has the client alone', async ({ client }) => {
  expect(await client.fs.read('/etc/hosts')).not.toContain('peer');
});
