import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';

describe('nologin', { tier: 1, requires: 'nologin' }, () => {
  test('refuses politely, and runs no command', { importance: 'high' }, async ({ client }) => {
    const result = await client.nologin('-c', 'touch /tmp/ran', { reject: false });

    expect(result).toMatchObject({ exitCode: 1, stdout: 'This account is currently not available.\n' });
    expect(await client.fs.exists('/tmp/ran')).toBe(false);
  });

  test(
    'logs the attempt, with the command that SSH was asked for',
    { requires: 'syslog' },
    async ({ client }) => {
      await client.nologin({ env: { SSH_ORIGINAL_COMMAND: 'ls -l' }, reject: false });

      expect(await client.syslog.messages('nologin')).toEqual([
        expect.stringMatching(/^Attempted login by .*\(UID: 0\).* SSH_ORIGINAL_COMMAND=ls -l$/),
      ]);
    },
  );
});
