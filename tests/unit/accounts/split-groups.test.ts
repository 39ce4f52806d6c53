import { expect, test } from 'vitest';
import { Accounts } from '../../../framework/accounts/index.ts';

const accounts = new Accounts({
  passwd: ['ann', 'bob', 'cy', 'dan'].map((name, index) => `${name}:x:${index + 1}:9:::\n`).join(''),
  group: 'team:x:7:ann\nother:x:8:cy\nteam:x:7:bob,ann\nteam:x:70:dan\n',
  gshadow: 'team:!:ann:ann\nother:!::cy\nteam:!:cy,ann:bob\n',
});

test.for(['team', 7])('questions about the split group %j read all its lines', (group) => {
  expect(accounts.membersOf(group)).toEqual(['ann', 'bob']);
  expect(['ann', 'bob', 'cy'].map((user) => accounts.isMember(user, group))).toEqual([true, true, false]);
  expect(accounts.adminsOf(group)).toEqual(['ann', 'cy']);
  expect(accounts.groupsOf('ann')).toEqual(['team']);
});

test('a line with the same name and another GID is another group', () => {
  expect(accounts.isMember('dan', 7)).toBe(false);
  expect(accounts.membersOf(70)).toEqual(['dan']);
});

test('a look-up gives the first line, as getgrnam does', () => {
  expect(accounts.group('team')?.members).toEqual(['ann']);
});
