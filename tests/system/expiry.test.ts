import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { LAST_CHANGE, NEW_PASSWORD, PASSWORD, addUser, hasPassword } from './support/passwords.ts';

describe('expiry', { tier: 1, requires: 'expiry' }, () => {
  const asUser = { user: 'tuser', reject: false };

  test.for([
    ['-c', 6, ''],
    ['--check', 5, 'Your password will expire in 5 days.\n'],
    ['-c', 1, 'Your password will expire tomorrow.\n'],
  ] as const)(
    '%s, %i days before expiry with a warning period of 5, prints %j',
    async ([flag, left, stdout], { client }) => {
      await addUser(client);
      await client.chage('-d', (await client.today()) - 30 + left, '-M', 30, '-W', 5, 'tuser');

      expect(await client.expiry(flag, asUser)).toMatchObject({ exitCode: 0, stdout });
    },
  );

  test.for([
    [1, 'a password that must be changed', '-d 0'],
    [1, 'an expired password', '-M 30'],
    [2, 'an inactive password', '-M 30 -I 5'],
    [3, 'an expired account', '-E 1'],
  ] as const)('-c exits %i for %s', async ([status, , ageing], { client }) => {
    await addUser(client);
    await client.chage(...ageing.split(' '), 'tuser');

    expect(await client.expiry('-c', asUser)).toExitWith(status);
  });

  test.for(['-f', '--force'])('%s is silent until the day the account expires', async (flag, { client }) => {
    const today = await client.today();
    await addUser(client);

    await client.chage('-E', today + 1, 'tuser');
    expect(await client.expiry(flag, asUser)).toMatchObject({ exitCode: 0, stdout: '' });
    await client.chage('-E', today, 'tuser');
    expect(await client.expiry(flag, asUser)).toExitWith(1, 'Your login has expired');
  });

  test('-f offers no change of an inactive password', async ({ client }) => {
    await addUser(client);
    await client.chage('-M', 30, '-I', 5, 'tuser');

    expect(await client.attempt(() => client.expiry('-f', asUser))).toBeRefused(
      1,
      'Your password is inactive',
    );
  });

  // Only Debian's versions have an epoch, and only Debian installs expiry without setuid.
  const setgidOnly = { ticket: 'finding#expiry-needs-setuid', versions: '*', unless: /^(?!1:)/ };

  for (const [user, answers, knownBug] of [
    ['root', [NEW_PASSWORD, NEW_PASSWORD], []],
    ['tuser', [PASSWORD, NEW_PASSWORD, NEW_PASSWORD], [setgidOnly]],
  ] as const) {
    test(
      `-f has ${user} replace an expired password`,
      { importance: 'high', knownBug },
      async ({ client }) => {
        await addUser(client);
        await client.chage('-d', LAST_CHANGE, '-M', 30, user);

        const terminal = await client.terminal(['expiry', '-f'], { user });
        await terminal.waitFor('Choose a new password');
        for (const answer of answers) {
          await terminal.waitFor(/password: /i);
          terminal.sendLine(answer);
        }
        await terminal.wait();

        expect(await hasPassword(client, NEW_PASSWORD, user)).toBe(true);
      },
    );
  }

  test.for([
    ['-c -f', 'options -c and -f conflict'],
    ['-c root', 'unexpected argument: root'],
  ] as const)('refuses %s', async ([args, message], { client }) => {
    expect(await client.expiry(...args.split(' '), { reject: false })).toExitWith(2, message);
  });
});
