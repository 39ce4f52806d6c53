import { defineTopology, Role } from 'shadow-test-framework';
import { test as onClient } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

const { test } = defineTopology({
  name: 'forest',
  roles: { client: { role: Role, domain: 'west' }, far: { role: Role, domain: 'east', hostRole: 'client' } },
});

test('spans two domains', async ({ client, far }) => {
  expect([await client.hostname.get(), await far.hostname.get()]).toEqual(['inner', 'gate']);
  expect((await client.run('getent hosts far')).stdout).toContain(far.host.address);
  expect(client.host).toMatchObject({ config: { rack: 3 }, fileConfig: { site: 'lab' } });
  expect([client.host.domain, far.host.domain]).toEqual([
    { id: 'west', config: { realm: 'WEST' } },
    { id: 'east', config: {} },
  ]);
});

onClient('needs fewer hosts', () => expect.unreachable());
