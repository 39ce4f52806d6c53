import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';
import { inPasswd, inShadow, inTurn, step } from '../../support/alice.ts';
import { type Case, describeReports, type Report } from '../../support/reports.ts';
import { dropEntry, dropFile, OLD_HASH, replaceEntry, seed } from '../../support/seeded-accounts.ts';
import { LOCKS, NEW_COMMENT } from './steps.ts';

const UPDATED = 'USER_CHAUTHTOK updating-password acct=alice id=5001 success';
const UNLOCKS: Report = { log: ["unlock user 'alice' password"], audit: [UPDATED] };
const SETS: Report = { log: ["change user 'alice' password"], audit: [UPDATED] };
const EXPIRES: Report = {
  log: [/^change user 'alice' expiration from '.+' to '2030-06-15'$/],
  audit: [step('changing-expiration-date')],
};

const onDay = (day: number) => ({ env: { SOURCE_DATE_EPOCH: String(day * 86_400) } });
const hashInShadow = (hash: string) => (client: ShadowRole) =>
  replaceEntry(client, 'shadow', `alice:${hash}:19000::90:7:::`);
const hashInPasswd = (hash: string) => (client: ShadowRole) =>
  replaceEntry(client, 'passwd', `alice:${hash}:5001:5001:Alice:/home/alice:/bin/sh`);

describeReports('usermod', 'reports, of a hash in shadow,', { given: seed }, [
  { name: 'a lock', args: ['-L', 'alice'], ...LOCKS, changes: inShadow({ password: `!${OLD_HASH}` }) },
  { name: 'no second lock', given: hashInShadow('!old'), args: ['-L', 'alice'] },
  {
    name: 'an unlock',
    given: hashInShadow('!*'),
    args: ['-U', 'alice'],
    ...UNLOCKS,
    changes: inShadow({ password: '*' }),
  },
  { name: 'no unlock without a lock', args: ['-U', 'alice'] },
  {
    name: 'no unlock for another option',
    given: hashInShadow('!old'),
    args: ['-c', 'New', 'alice'],
    ...NEW_COMMENT,
  },
  ...[1, 0].map((day) => ({
    name: `a change on day ${day}`,
    args: ['-p', 'new', 'alice'],
    options: onDay(day),
    ...SETS,
    // Day 0 would force the user to change the password.
    changes: inShadow({ password: 'new', lastChange: day || null }),
  })),
]);

describeReports('usermod', 'reports, of a hash in passwd,', { given: seed }, [
  ...[
    { name: 'a lock', args: ['-L'], from: 'old', to: '!old', report: LOCKS },
    { name: 'an unlock', args: ['-U'], from: '!old', to: 'old', report: UNLOCKS },
    { name: 'a change', args: ['-p', 'new'], from: 'old', to: 'new', report: SETS },
  ].map(({ name, args, from, to, report }): Case => ({
    name,
    given: (client) => dropEntry(client, 'shadow', 'alice').then(() => hashInPasswd(from)(client)),
    args: [...args, 'alice'],
    ...report,
    changes: inPasswd({ password: to }),
  })),
  {
    name: 'a change on a host without a shadow file',
    given: (client) => dropFile(client, 'shadow'),
    args: ['-p', 'new', 'alice'],
    ...SETS,
    changes: inPasswd({ password: 'new' }),
  },
  {
    name: 'a lock in both files',
    given: hashInPasswd('old'),
    args: ['-L', 'alice'],
    ...inTurn(LOCKS, LOCKS),
    changes: { ...inPasswd({ password: '!old' }), ...inShadow({ password: `!${OLD_HASH}` }) },
  },
]);

async function withoutShadowEntry(client: ShadowRole) {
  await seed(client);
  await dropEntry(client, 'shadow', 'alice');
  for (const key of ['PASS_MIN_DAYS', 'PASS_MAX_DAYS', 'PASS_WARN_AGE']) await client.loginDefs.unset(key);
}

function addsEntry(line: string): Partial<Case> {
  return {
    changes: { shadow: { added: ['alice'] } },
    also: async (client) => expect((await client.fs.read('/etc/shadow')).split('\n')).toContain(line),
  };
}

describeReports(
  'usermod',
  'of a user who is not in shadow',
  { given: withoutShadowEntry, options: onDay(1) },
  [
    { name: 'adds no entry for -c', args: ['-c', 'New', 'alice'], ...NEW_COMMENT },
    {
      name: 'adds an entry for -p',
      args: ['-p', 'new', 'alice'],
      ...SETS,
      ...addsEntry('alice:new:1::::::'),
    },
    {
      name: 'adds an entry for -f',
      args: ['-f', 5, 'alice'],
      log: ["change user 'alice' inactive from '-1' to '5'"],
      audit: [step('changing-inactive-days')],
      ...addsEntry('alice:x:1::::5::'),
    },
    {
      name: 'adds an entry without a last change on day 0',
      args: ['-e', '2030-06-15', 'alice'],
      options: onDay(0),
      ...EXPIRES,
      ...addsEntry('alice:x::::::22080:'),
    },
    {
      name: 'takes the ageing from login.defs',
      requires: '<4.20.0',
      given: (client) => client.loginDefs.set({ PASS_MIN_DAYS: 2, PASS_MAX_DAYS: 30, PASS_WARN_AGE: 4 }),
      args: ['-p', 'new', 'alice'],
      ...SETS,
      ...addsEntry('alice:new:1:2:30:4:::'),
    },
    {
      name: 'moves the hash from passwd into the new entry',
      given: hashInPasswd('old'),
      args: ['-c', 'New', '-e', '2030-06-15', 'alice'],
      ...inTurn(NEW_COMMENT, EXPIRES),
      ...addsEntry('alice:old:1:::::22080:'),
      changes: { ...inPasswd({ password: 'x', gecos: 'New' }), shadow: { added: ['alice'] } },
    },
  ],
);

// usermod/password.test.ts has the exit status, which is wrong before 4.20.
test(
  'usermod -U keeps a lock that is the whole hash',
  { tier: 2, requires: 'syslog' },
  async ({ client }) => {
    await seed(client);
    await hashInShadow('!')(client);

    const { result, changes } = await client.attempt(() => client.usermod('-U', 'alice'));

    expect(result.stderr).toMatch(
      /^usermod: unlocking .* passwordless account\.\nYou should set a password .*\n$/,
    );
    expect(changes).toChangeOnly({});
    expect(await client.syslog.messages('usermod')).toEqual([]);
  },
);
