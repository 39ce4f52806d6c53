import { test } from 'shadow-test-framework/topologies/client';

test('is held up', async ({ client }) => {
  await client.useradd('-m', 'halfway');
  await client.fs.write('/etc/issue', 'changed\n');
  await client.run('setsid sleep 7004 >/dev/null 2>&1 &');
  console.log('holding');
  await client.run('until [ -e /run/go-on ]; do sleep 0.05; done; rm /run/go-on');
});
