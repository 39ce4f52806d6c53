import { expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/traced';

test('only the chosen call fails', async ({ client }) => {
  const result = await client.execFailing({ call: 'mkdir', error: 'EROFS', nth: 2 }, [
    'mkdir',
    '/srv/a',
    '/srv/b',
    '/srv/c',
  ]);

  expect(result).toExitWith(1, /^mkdir: .*\/srv\/b.*: Read-only file system\n$/);
  expect(await client.fs.list('/srv')).toEqual(['a', 'c']);
});

test('a call that is never made is an error', async ({ client }) => {
  const running = client.execFailing({ call: 'mkdir', path: '/srv/other' }, ['mkdir', '/srv/a']);

  await expect(running).rejects.toThrow('It made no such call.');
  await expect(client.execFailing({ call: 'mkdir', error: 'ENOSPACE' }, ['true'])).rejects.toThrow(
    'Did you mean ENOSPC?',
  );
});
