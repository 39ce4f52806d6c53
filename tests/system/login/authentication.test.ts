import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { HASH, NEW_PASSWORD, PASSWORD, hasPassword, usePlainPam } from '../support/passwords.ts';
import { addProbedUser, sessionOf } from '../support/sessions.ts';

async function prepare(client: ShadowRole, ...useradd: string[]) {
  await addProbedUser(client, ...useradd);
  await usePlainPam(client, 'login');
  await client.loginDefs.set({ FAIL_DELAY: 0, LOGIN_RETRIES: 2 });
}

/** Types each name and password in turn, and waits for login to end. */
async function tryInTurn(client: ShadowRole, ...tries: [string, string][]) {
  const terminal = await client.terminal(['login']);
  for (const [name, password] of tries) {
    await terminal.waitFor('login: ');
    terminal.sendLine(name);
    await terminal.waitFor('Password: ');
    terminal.sendLine(password);
  }
  return terminal.wait({ reject: false });
}

describe('login', { tier: 1, importance: 'high', requires: ['login', 'pam:login'] }, () => {
  test(
    'admits a user who types their name and password',
    { tier: 0, importance: 'critical' },
    async ({ client }) => {
      await prepare(client);

      const result = await client.interactive.login([], { name: 'tuser', password: PASSWORD });

      expect(sessionOf(result)).toMatchObject({ user: 'tuser', cwd: '/home/tuser' });
      expect(result.stdout).not.toContain(PASSWORD);
    },
  );

  test('asks again after a wrong password', async ({ client }) => {
    await prepare(client);

    const result = await tryInTurn(client, ['tuser', 'wrong'], ['tuser', PASSWORD]);

    expect(result.stdout.match(/Login incorrect/g)).toHaveLength(1);
    expect(sessionOf(result)).toMatchObject({ user: 'tuser' });
  });

  test(
    'answers a locked and an unknown user alike, and ends after LOGIN_RETRIES',
    { importance: 'critical' },
    async ({ client }) => {
      await prepare(client, '-p', `!${HASH}`);

      const result = await tryInTurn(client, ['tuser', PASSWORD], ['ghost', PASSWORD]);

      expect(result.stdout.match(/Login incorrect/g)).toHaveLength(2);
      expect(result.stdout).toContain('Maximum number of tries exceeded (2)');
      expect(sessionOf(result)).toBeNull();
    },
  );

  test.for([
    ['no', 'UNKNOWN'],
    ['yes', 'ghost'],
  ] as const)(
    'with LOG_UNKFAIL_ENAB %s logs an unknown name as %s',
    { requires: 'syslog' },
    async ([setting, logged], { client }) => {
      await prepare(client);
      await client.loginDefs.set({ LOG_UNKFAIL_ENAB: setting, LOGIN_RETRIES: 1 });

      await tryInTurn(client, ['ghost', PASSWORD]);

      expect(await client.syslog.messages('login')).toContainEqual(
        expect.stringMatching(`^FAILED LOGIN \\(1\\) .* FOR '${logged}'`),
      );
    },
  );

  test.for([[['tuser']], [['-f', 'tuser']]])(
    'refuses an expired account, given %j',
    { importance: 'critical' },
    async ([args], { client }) => {
      await prepare(client, '-e', '2020-01-01');

      const result = await client.interactive.login(args!, { password: PASSWORD, reject: false });

      expect(result).toExitWith(1, 'account has expired');
      expect(sessionOf(result)).toBeNull();
    },
  );

  test('has an expired password replaced first', async ({ client }) => {
    await prepare(client);
    await client.passwd('-e', 'tuser');

    const result = await client.interactive.login(['tuser'], {
      password: PASSWORD,
      newPassword: NEW_PASSWORD,
    });

    expect(sessionOf(result)).toMatchObject({ user: 'tuser' });
    expect(await hasPassword(client, NEW_PASSWORD)).toBe(true);
  });

  test('-f refuses a user who does not exist, whatever PAM says', async ({ client }) => {
    await client.fs.write(
      '/etc/pam.d/login',
      'account required pam_permit.so\nsession required pam_permit.so\n',
    );

    expect(await client.interactive.login(['-f', 'ghost'], { reject: false })).toExitWith(
      1,
      'Cannot find user (ghost)',
    );
  });

  test.for([
    ['abort', 'abort requested by PAM'],
    ['maxtries', 'Maximum number of tries exceeded (1)'],
  ] as const)('ends at once when PAM answers %s', { tier: 2 }, async ([answer, message], { client }) => {
    await prepare(client);
    await usePlainPam(client, 'login', `auth requisite pam_debug.so auth=${answer}`);

    const result = await client.interactive.login(['tuser'], { reject: false });

    expect(result.stdout).toContain(message);
    expect(sessionOf(result)).toBeNull();
  });

  test('says when LOGIN_TIMEOUT has passed', { tier: 2, importance: 'medium' }, async ({ client }) => {
    await client.loginDefs.set({ LOGIN_TIMEOUT: 1 });

    const terminal = await client.terminal(['login']);

    expect(await terminal.waitFor(/Login timed out.*\./)).toContain('after 1 seconds');
  });
});
