import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { CommandResult } from 'shadow-test-framework';
import { addUser, unshadowUser } from '../support/passwords.ts';

/** The listing's values, by their labels. */
const listing = ({ stdout }: CommandResult) =>
  Object.fromEntries(
    stdout
      .trimEnd()
      .split('\n')
      .map((line) => line.split(/\t+: /)),
  );

const dates = (lastChange: string, expires: string, inactive: string, account: string) => ({
  'Last password change': lastChange,
  'Password expires': expires,
  'Password inactive': inactive,
  'Account expires': account,
});

const AGEING = ['-M', 90, '-W', 12, '-I', 4, '-E', 22080];

describe('chage', { tier: 1, requires: 'chage' }, () => {
  test.for(['-l', '--list'])('%s works out the dates', { importance: 'high' }, async (flag, { client }) => {
    await addUser(client);
    await client.chage(...AGEING, 'tuser');

    expect(listing(await client.chage(flag, 'tuser'))).toMatchObject({
      ...dates('Jan 10, 2024', 'Apr 09, 2024', 'Apr 13, 2024', 'Jun 15, 2030'),
      'Maximum number of days between password change': '90',
      'Number of days of warning before password expires': '12',
    });
  });

  test.for([
    ['-l -i', 'AAA-13'],
    ['--iso8601 --list', 'AAA+12'],
  ] as const)('%s prints ISO dates, unmoved by the time zone %s', async ([flags, TZ], { client }) => {
    await addUser(client);
    await client.chage(...AGEING, 'tuser');

    expect(listing(await client.chage(...flags.split(' '), 'tuser', { env: { TZ } }))).toMatchObject(
      dates('2024-01-10', '2024-04-09', '2024-04-13', '2030-06-15'),
    );
  });

  const FORCED = 'password must be changed';
  test.for([
    ['-d 0 -M 90', dates(FORCED, FORCED, FORCED, 'never')],
    ['-d -1 -M 90 -I 4', dates('never', 'never', 'never', 'never')],
    ['-M -1 -I 4', dates('2024-01-10', 'never', 'never', 'never')],
    ['-M 9999 -I -1', dates('2024-01-10', '2051-05-27', 'never', 'never')],
  ] as const)('-l lists the outcome of %s', async ([args, expected], { client }) => {
    await addUser(client);
    await client.chage(...args.split(' '), 'tuser');

    expect(listing(await client.chage('-il', 'tuser'))).toMatchObject(expected);
  });

  test(
    '-l gives a date for a maximum age of 10000 days',
    {
      knownBug: {
        ticket: 'gh#887',
        versions: '<4.19.0',
        fixedBy: '1031f5a0',
        symptom: { message: /\+ +"Password expires": "never"/ },
      },
    },
    async ({ client }) => {
      await addUser(client);
      await client.chage('-d', 19732, '-M', 10000, 'tuser');

      expect(listing(await client.chage('-i', '-l', 'tuser'))).toMatchObject({
        'Password expires': '2051-05-28',
      });
    },
  );

  test(
    '-l lists no dates for a user without a shadow entry, and adds none',
    { tier: 2 },
    async ({ client }) => {
      await addUser(client);
      await unshadowUser(client);

      const { result, changes } = await client.attempt(() => client.chage('-l', 'tuser'));

      expect(listing(result)).toMatchObject(dates('never', 'never', 'never', 'never'));
      expect(changes).toChangeOnly({});
    },
  );

  test('-l cannot be combined with a change', async ({ client }) => {
    await addUser(client);

    expect(await client.attempt(() => client.chage('-M', 5, '-l', 'tuser'))).toBeRefused(
      2,
      'do not include "l"',
    );
  });

  test("-l shows a user their own ageing, and nobody else's", { importance: 'high' }, async ({ client }) => {
    await addUser(client);

    const own = await client.chage('-il', 'tuser', { user: 'tuser' });
    const other = await client.chage('-il', 'root', { user: 'tuser', reject: false });

    expect(listing(own)).toMatchObject({ 'Last password change': '2024-01-10' });
    expect(other).toExitWith(1, 'Permission denied');
    expect(other.stdout).toBe('');
  });
});
