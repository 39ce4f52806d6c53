import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Accounts, dateToDay, dayToDate, parsePassword } from '../../../framework/accounts/index.ts';
import { seeded } from './arbitraries.ts';

const accounts = new Accounts({
  passwd: [
    'root:x:0:0::/root:/bin/sh',
    'svc:*:998:998::/:',
    'ann:x:1000:1000:Ann A,12,555,556,x,y:/home/ann:/bin/sh',
    'bob:x:1005:50:Bob:/home/bob:/bin/bash',
    'ann:x:1001:1::/second:',
    '77:x:1002:4242::/:',
    'nobody:x:65534:65534::/:',
    'broken',
  ].join('\n'),
  shadow: 'root:*:0:1:2:3:4::\nann:!$6$s$h:19732:2:10000:7:30:22080:\nbob::19732::::5:0:\n',
  group: 'root:x:0:\nstaff:x:50:ann,bob\nann:x:1000:\nold:$1$s$h:999:ann\n',
  gshadow: 'staff:!:bob:ann,bob\n',
  subuid: 'ann:100000:65536\nbob:300000:10\n1000:500000:5\n',
  subgid: 'ann:100010:65536\n',
  loginDefs: 'UID_MIN 1000\r\n',
});

test('looks up by name, ID or predicate, and the first duplicate wins', () => {
  expect(accounts.user('ann')?.home).toBe('/home/ann');
  expect(accounts.user(1001)?.home).toBe('/second');
  expect(accounts.user(({ shell }) => shell === '/bin/bash')?.name).toBe('bob');
  expect(accounts.user('77')?.uid).toBe(1002);
  expect(accounts.group(50)?.name).toBe('staff');
  expect([accounts.user(77), accounts.user('constructor'), accounts.gshadow('ann')]).toEqual([
    null,
    null,
    null,
  ]);
});

test('lists problems with their file and line', () => {
  expect(accounts.problems).toEqual([
    { file: 'passwd', line: 8, text: 'broken', reason: expect.stringContaining('7 fields') },
    { file: 'login.defs', line: 1, text: 'UID_MIN 1000\r', reason: expect.stringContaining('carriage') },
  ]);
});

test('knows membership', () => {
  expect(accounts.groupsOf('ann')).toEqual(['ann', 'staff', 'old']);
  expect(accounts.groupsOf('bob')).toEqual(['staff']);
  expect(accounts.groupsOf('77')).toEqual([]);
  expect(accounts.membersOf('ann')).toEqual(['ann']);
  expect(accounts.membersOf(50)).toEqual(['ann', 'bob']);
  expect(['ann', 'old', 'root'].map((group) => accounts.isMember('ann', group))).toEqual([true, true, false]);
  expect([accounts.adminsOf('staff'), accounts.adminsOf('old')]).toEqual([['bob'], []]);
  expect(() => accounts.groupsOf('eve')).toThrow('no well-formed entry for "eve"');
});

test('knows the ranges of IDs', () => {
  expect([accounts.highestUid(), accounts.highestUid({ system: true })]).toEqual([1005, 998]);
  expect([accounts.nextUid(), accounts.nextUid({ system: true })]).toEqual([1006, 997]);
  expect([accounts.highestGid(), accounts.nextGid(), accounts.nextGid({ system: true })]).toEqual([
    1000, 1001, 998,
  ]);
  expect(['svc', 'ann'].map((user) => accounts.isSystemUser(user))).toEqual([true, false]);
  expect([999, 1000].map((gid) => accounts.isSystemGroup(gid))).toEqual([true, false]);
  expect(new Accounts({}).highestUid()).toBeNull();
});

test('falls back to a gap at the end of a range, and then says that it is full', () => {
  const withUids = (...uids: number[]) =>
    new Accounts({
      passwd: uids.map((uid) => `u${uid}:x:${uid}:1:::\n`).join(''),
      loginDefs: 'UID_MIN 10\nUID_MAX 13\nSYS_UID_MIN 6',
    });

  expect([withUids().nextUid(), withUids().nextUid({ system: true })]).toEqual([10, 9]);
  expect([withUids(10, 13).nextUid(), withUids(6, 9).nextUid({ system: true })]).toEqual([11, 8]);
  expect(() => withUids(10, 11, 12, 13).nextUid()).toThrow('No UID is free from 10 to 13');
});

test('splits the comment field', () => {
  expect(accounts.gecos('ann')).toEqual({
    fullName: 'Ann A',
    room: '12',
    workPhone: '555',
    homePhone: '556',
    other: 'x,y',
  });
  expect(accounts.gecos('bob')).toMatchObject({ fullName: 'Bob', room: '', other: '' });
});

test('works out ageing', () => {
  expect(accounts.ageing('ann').days).toEqual({
    lastChange: 19732,
    changeAllowed: 19734,
    warningStarts: 29725,
    passwordExpires: 29732,
    passwordInactive: 29762,
    accountExpires: 22080,
  });
  expect(accounts.ageing('ann').dates).toMatchObject({
    passwordExpires: '2051-05-28',
    accountExpires: '2030-06-15',
  });
  expect(accounts.ageing('bob').days).toMatchObject({
    passwordExpires: null,
    passwordInactive: null,
    accountExpires: 0,
  });
  expect(accounts.ageing('root')).toMatchObject({ mustChange: true, days: { passwordExpires: null } });
});

test('takes each password from the file that counts', () => {
  expect(accounts.password('ann')).toEqual({ state: 'locked', method: 'sha512', hash: '$6$s$h' });
  expect(['bob', 'svc', 'nobody'].map((user) => accounts.password(user).state)).toEqual([
    'empty',
    'disabled',
    'disabled',
  ]);
  expect([accounts.groupPassword('staff').state, accounts.groupPassword('old').method]).toEqual([
    'locked',
    'md5',
  ]);
});

test.for([
  ['$y$j9T$s$h', 'hashed', 'yescrypt'],
  ['$5$rounds=1000$s$h', 'hashed', 'sha256'],
  ['$2y$05$h', 'hashed', 'bcrypt'],
  ['abJnggxhB/yWI', 'hashed', 'des'],
  ['$7$s$h', 'hashed', null],
  ['!!', 'locked', null],
  ['!*', 'locked', null],
  ['not-a-hash', 'disabled', null],
] as const)('reads the password field %s', ([field, state, method]) => {
  expect(parsePassword(field)).toMatchObject({ state, method });
});

test.for([
  ['bob', 1005, 50],
  ['bob:', 1005, 50],
  ['1005', 1005, 50],
  ['ann:staff', 1000, 50],
  ['77:7', 1002, 7],
  ['4000', 4000, null],
  [':old', null, 999],
] as const)('resolves the owner %s', ([spec, uid, gid]) => {
  expect(accounts.resolve(spec)).toEqual({ uid, gid });
});

test.for(['', ':', 'eve', 'ann:nope', 'a:b:c', '4294967295'])('refuses the owner %j', (spec) => {
  expect(() => accounts.resolve(spec)).toThrow(/not of the form|no well-formed entry/);
});

test('gives subordinate ranges by name and UID, their map and the next gap', () => {
  expect(accounts.uidMap('ann')).toEqual([
    { inside: 0, outside: 1000, count: 1 },
    { inside: 1, outside: 100000, count: 65536 },
    { inside: 65537, outside: 500000, count: 5 },
  ]);
  expect(accounts.gidMap('bob')).toEqual([{ inside: 0, outside: 50, count: 1 }]);
  expect(accounts.subuids('gone')).toEqual([]);
  expect([accounts.nextSubuid(), accounts.nextSubgid()]).toEqual([165536, 165546]);
});

describe('days and dates', () => {
  test('convert both ways', () => {
    fc.assert(
      fc.property(fc.integer({ min: -1e8, max: 1e8 }), (day) => dateToDay(dayToDate(day)) === day),
      seeded,
    );
    expect([dayToDate(0), dateToDay('2030-06-15')]).toEqual(['1970-01-01', 22080]);
  });

  test.for(['2023-02-29', '2030-6-15', '15/06/2030', ''])('refuse %j', (date) => {
    expect(() => dateToDay(date)).toThrow('YYYY-MM-DD');
  });
});
