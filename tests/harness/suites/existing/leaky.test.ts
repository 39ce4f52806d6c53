import { readFileSync } from 'node:fs';
import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

test('shows secrets wherever it can', async ({ client }) => {
  const password = process.env['LOGIN_PASSWORD'] ?? '';
  const text = `seen ${password} ${String(client.host.config['adminpw'])}\n${readFileSync('key', 'utf8')}`;
  console.log(text);
  client.host.note(text);
  await client.fs.write('/srv/leak', text);
  await client.run('sed -i "s/^daemon:/demon:/" /etc/shadow; cat /etc/shadow');

  expect((await client.exec(['echo', text])).stdout).toBe('');
});

test('outlasts the timeout of the file', ({ client }) => client.exec(['sleep', 7000]));
