import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { added, installScript, removed } from '../support/users.ts';

const GROUP_ADDED = { group: { added: ['tuser'] }, gshadow: { added: ['tuser'] } };
const GROUP_REMOVED = { group: { removed: ['tuser'] }, gshadow: { removed: ['tuser'] } };

for (const [program, add, existing, done, requires] of [
  ['useradd', 'useradd', 'other', added(), []],
  ['userdel', 'useradd', 'tuser', removed(), []],
  ['groupadd', 'groupadd', 'other', GROUP_ADDED, ['>=4.14.0']],
  ['groupdel', 'groupadd', 'tuser', GROUP_REMOVED, ['>=4.14.0']],
] as const) {
  const file = add === 'useradd' ? 'passwd' : 'group';
  const report = `echo "\${0##*/} $ACTION $SUBJECT $(grep -c ^tuser: /etc/${file})"`;
  const hooks = `/etc/shadow-maint/${program}`;

  describe(`the hooks of ${program}`, { tier: 1, requires }, () => {
    test('run in order, before and after the change', async ({ client }) => {
      await client[add](existing);
      for (const name of ['pre.d/20', 'pre.d/10', 'post.d/30'])
        await installScript(client, `${hooks}-${name}`, report);

      const { stdout } = await client[program]('tuser');

      const [before, after] = existing === 'tuser' ? [1, 0] : [0, 1];
      const subject = `${program} tuser`;
      expect(stdout).toBe(`10 ${subject} ${before}\n20 ${subject} ${before}\n30 ${subject} ${after}\n`);
    });

    test('stop everything when one fails before the change', async ({ client }) => {
      await client[add](existing);
      await installScript(client, `${hooks}-pre.d/10`, 'exit 7');
      await installScript(client, `${hooks}-pre.d/20`, report);

      const attempt = await client.attempt(() => client[program]('tuser'));

      expect(attempt).toBeRefused(1, 'did not exit cleanly');
      expect(attempt.result.stdout).toBe('');
    });

    test('report one that fails after the change', async ({ client }) => {
      await client[add](existing);
      await installScript(client, `${hooks}-post.d/10`, 'exit 7');

      const { result, changes } = await client.attempt(() => client[program]('tuser'));

      expect(result).toExitWith(1, 'did not exit cleanly');
      expect(changes).toChangeOnly(done);
    });
  });
}
