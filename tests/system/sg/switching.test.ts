import { describe, expect } from 'vitest';
import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from '../support/known-bugs.ts';
import { HASH, PASSWORD } from '../support/passwords.ts';
import { addProbedUser, PROBE, sessionOf } from '../support/sessions.ts';

const asUser = { user: 'tuser', cwd: '/tmp', env: { SHELL: PROBE, MARK: 'kept' }, reject: false };

/** Adds the group team, whose password is `PASSWORD`, and tuser. */
async function prepare(client: ShadowRole, ...useradd: string[]) {
  await client.groupadd('-p', HASH, 'team');
  await addProbedUser(client, '-U', ...useradd);
}

describe('sg', { tier: 1, requires: 'sg' }, () => {
  test('lets a member in without the password', { tier: 0, importance: 'high' }, async ({ client }) => {
    await prepare(client, '-G', 'team');

    expect(sessionOf(await client.sg('team', '-c', PROBE, asUser))).toMatchObject({
      user: 'tuser',
      group: 'team',
      groups: ['team', 'tuser'],
      cwd: '/tmp',
      env: { MARK: 'kept' },
    });
  });

  test('lets anyone else in with the password', { importance: 'high' }, async ({ client }) => {
    await prepare(client);

    const result = await client.interactive.sg(['team', '-c', PROBE], { ...asUser, password: PASSWORD });

    expect(result.stdout).toContain('Password:');
    expect(sessionOf(result)).toMatchObject({ user: 'tuser', group: 'team', groups: ['team', 'tuser'] });
  });

  test(
    'says why it fails when it has no terminal to ask for the password',
    {
      tier: 2,
      knownBug: finding('group-password-silent-without-terminal', '>=4.14.0', {
        introducedBy: '554f86ba',
        symptom: { exitCode: 1, message: "expected '' not to be ''" },
      }),
    },
    async ({ client }) => {
      await prepare(client);

      const result = await client.sg('team', '-c', PROBE, asUser);

      expect(result).toExitWith(1);
      expect(sessionOf(result)).toBeNull();
      expect(result.stderr).not.toBe('');
    },
  );

  test('lets nobody else into a restricted group', { importance: 'critical' }, async ({ client }) => {
    await prepare(client);
    await client.gpasswd('-R', 'team');

    const result = await client.interactive.sg(['team', '-c', PROBE], { ...asUser, password: PASSWORD });

    expect(result).toExitWith(1, /Invalid password|failed to crypt/);
    expect(sessionOf(result)).toBeNull();
  });

  test('refuses a group that does not exist', async ({ client }) => {
    expect(await client.sg('team', '-c', PROBE, { reject: false })).toExitWith(
      1,
      "group 'team' does not exist",
    );
  });

  test('runs a command without -c, and its files belong to the group', async ({ client }) => {
    await prepare(client, '-G', 'team');

    await client.sg('team', 'touch /home/tuser/made', { user: 'tuser' });

    expect(await client.fs.stat('/home/tuser/made')).toBeFile({ user: 'tuser', group: 'team' });
  });

  test.for(['no', 'yes'])(
    "exits with the command's status under SYSLOG_SG_ENAB %s",
    async (setting, { client }) => {
      await client.loginDefs.set({ SYSLOG_SG_ENAB: setting });

      expect(await client.sg('root', '-c', 'exit 7', { reject: false })).toExitWith(7);
    },
  );

  test(
    'logs the switch and the return under SYSLOG_SG_ENAB',
    { requires: ['syslog', 'pam'] },
    async ({ client }) => {
      await prepare(client, '-G', 'team');
      await client.loginDefs.set({ SYSLOG_SG_ENAB: 'yes' });

      await client.interactive.sg(['team', 'true'], { user: 'tuser' });

      expect(await client.syslog.messages('sg')).toEqual([
        expect.stringMatching(/^user 'tuser' .* on pts\/\d+\) switched to group 'team'$/),
        expect.stringMatching(/^user 'tuser' .* returned to group 'tuser'$/),
      ]);
    },
  );
});
