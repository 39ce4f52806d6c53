import { test } from 'shadow-test-framework/topologies/client';

test('waits while others work', async ({ client }) => {
  console.log('holding');
  await client.run('until [ -e /srv/go-on ]; do sleep 0.05; done');
});
