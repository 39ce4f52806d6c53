import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

test('first: useradd may change every file', async ({ client }) => {
  expect(await client.useradd('tuser')).toExitWith(0);
});

test('second: a stray write', async ({ client }) => {
  expect(await client.groupadd('team')).toExitWith(0);
  // Past the role, as a faulty program's own write would be.
  await client.host.run('echo stray:x:4242:0::/: >>/etc/passwd');
});

test('third: a stray write beside an edited configuration and a tree', async ({ client }) => {
  await client.loginDefs.set({ UID_MIN: 5000 });
  await client.createTree();
  await client.host.run('echo stray:x:4242: >>/etc/group');
});

test('fourth: a write that the test asked for', async ({ client }) => {
  await client.fs.append('/etc/passwd', 'meant:x:4242:0::/:\n');
});

test('fifth: an unexpected field', async ({ client }) => {
  await client.useradd('tuser');

  const changes = await client.changes(() => client.usermod('-s', '/bin/false', '-c', 'surprise', 'tuser'));

  expect(changes).toChangeOnly({ passwd: { changed: { tuser: { shell: '/bin/false' } } } });
});

test('sixth: an unexpected status', async ({ client }) => {
  expect(await client.userdel('absent', { reject: false })).toExitWith(0);
});
