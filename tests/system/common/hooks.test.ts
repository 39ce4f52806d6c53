import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { added, installScript, removed } from '../support/users.ts';

const REPORT = 'echo "${0##*/} $ACTION $SUBJECT $(grep -c ^tuser: /etc/passwd)"';

for (const [program, existing, done] of [
  ['useradd', 'other', added()],
  ['userdel', 'tuser', removed()],
] as const) {
  const hooks = `/etc/shadow-maint/${program}`;

  describe(`the hooks of ${program}`, { tier: 1 }, () => {
    test('run in order, before and after the change', async ({ client }) => {
      await client.useradd(existing);
      for (const name of ['pre.d/20', 'pre.d/10', 'post.d/30'])
        await installScript(client, `${hooks}-${name}`, REPORT);

      const { stdout } = await client[program]('tuser');

      const [before, after] = existing === 'tuser' ? [1, 0] : [0, 1];
      const subject = `${program} tuser`;
      expect(stdout).toBe(`10 ${subject} ${before}\n20 ${subject} ${before}\n30 ${subject} ${after}\n`);
    });

    test('stop everything when one fails before the change', async ({ client }) => {
      await client.useradd(existing);
      await installScript(client, `${hooks}-pre.d/10`, 'exit 7');
      await installScript(client, `${hooks}-pre.d/20`, REPORT);

      const attempt = await client.attempt(() => client[program]('tuser'));

      expect(attempt).toBeRefused(1, 'did not exit cleanly');
      expect(attempt.result.stdout).toBe('');
    });

    test('report one that fails after the change', async ({ client }) => {
      await client.useradd(existing);
      await installScript(client, `${hooks}-post.d/10`, 'exit 7');

      const { result, changes } = await client.attempt(() => client[program]('tuser'));

      expect(result).toExitWith(1, 'did not exit cleanly');
      expect(changes).toChangeOnly(done);
    });
  });
}
