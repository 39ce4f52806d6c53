import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { blockCommit, blockOpen, locksLeft } from '../support/file-faults.ts';
import { CHAGE_USES_FREED_ENTRY } from '../support/password-bugs.ts';
import { HASH, NEW_HASH, addUser, unshadowUser } from '../support/passwords.ts';

describe('a file that cannot be written or opened stops', { tier: 2 }, () => {
  test('passwd: shadow', { requires: 'passwd' }, async ({ client }) => {
    await addUser(client);
    const run = () => client.passwd('-l', 'tuser');

    await blockCommit(client, 'shadow');
    expect(await client.attempt(run)).toBeRefused(3, 'failure while writing changes to /etc/shadow');
    await blockOpen(client, 'shadow');
    expect(await client.attempt(run)).toBeRefused(3, 'cannot open /etc/shadow');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('passwd: passwd', { requires: 'passwd' }, async ({ client }) => {
    await addUser(client);
    await unshadowUser(client);
    const run = () => client.passwd('-l', 'tuser');

    await blockCommit(client, 'passwd');
    expect(await client.attempt(run)).toBeRefused(3, 'failure while writing changes to /etc/passwd');
    await blockOpen(client, 'passwd');
    expect(await client.attempt(run)).toBeRefused(4, 'cannot open /etc/passwd');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('chage: shadow', { requires: 'chage' }, async ({ client }) => {
    await addUser(client);
    const run = () => client.chage('-M', 5, 'tuser');

    await blockCommit(client, 'shadow');
    expect(await client.attempt(run)).toBeRefused(1, 'failure while writing changes to /etc/shadow');
    await blockOpen(client, 'shadow');
    expect(await client.attempt(run)).toBeRefused(1, 'cannot open /etc/shadow');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('chpasswd: shadow', { requires: 'chpasswd' }, async ({ client }) => {
    await addUser(client);
    const run = () => client.chpasswd('-e', { input: `tuser:${NEW_HASH}\n` });

    await blockCommit(client, 'shadow');
    expect(await client.attempt(run)).toBeRefused(1, 'failure while writing changes to /etc/shadow');
    await blockOpen(client, 'shadow');
    expect(await client.attempt(run)).toBeRefused(1, 'cannot open /etc/shadow');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('chpasswd: passwd', { requires: 'chpasswd' }, async ({ client }) => {
    await addUser(client);
    await unshadowUser(client);
    const run = () => client.chpasswd('-e', { input: `tuser:${NEW_HASH}\n` });

    await blockCommit(client, 'passwd');
    expect(await client.attempt(run)).toBeRefused(1, 'failure while writing changes to /etc/passwd');
    await blockOpen(client, 'passwd');
    expect(await client.attempt(run)).toBeRefused(1, 'cannot open /etc/passwd');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('chfn: passwd', { requires: 'chfn' }, async ({ client }) => {
    await addUser(client);
    await unshadowUser(client);
    const run = () => client.chfn('-f', 'Ann', 'tuser');

    await blockCommit(client, 'passwd');
    expect(await client.attempt(run)).toBeRefused(1, 'failure while writing changes to /etc/passwd');
    await blockOpen(client, 'passwd');
    expect(await client.attempt(run)).toBeRefused(1, 'cannot open /etc/passwd');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('chsh: passwd', { requires: 'chsh' }, async ({ client }) => {
    await addUser(client);
    await unshadowUser(client);
    const run = () => client.chsh('-s', '/bin/false', 'tuser');

    await blockCommit(client, 'passwd');
    expect(await client.attempt(run)).toBeRefused(1, 'failure while writing changes to /etc/passwd');
    await blockOpen(client, 'passwd');
    expect(await client.attempt(run)).toBeRefused(1, 'cannot open /etc/passwd');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('gpasswd: group', { requires: 'gpasswd' }, async ({ client }) => {
    await addUser(client);
    const run = () => client.gpasswd('-a', 'tuser', 'root');

    await blockCommit(client, 'group');
    expect(await client.attempt(run)).toBeRefused(1, 'failure while writing changes to /etc/group');
    await blockOpen(client, 'group');
    expect(await client.attempt(run)).toBeRefused(1, 'cannot open /etc/group');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('gpasswd: gshadow', { requires: ['gpasswd', 'gshadow'] }, async ({ client }) => {
    await addUser(client);
    const run = () => client.gpasswd('-R', 'root');

    await blockCommit(client, 'gshadow');
    expect(await client.attempt(run)).toBeRefused(1, 'failure while writing changes to /etc/gshadow');
    await blockOpen(client, 'gshadow');
    expect(await client.attempt(run)).toBeRefused(1, 'cannot open /etc/gshadow');
    expect(await locksLeft(client)).toEqual([]);
  });

  test('chgpasswd: gshadow', { requires: ['chgpasswd', 'gshadow'] }, async ({ client }) => {
    await addUser(client);
    const run = () => client.chgpasswd('-e', { input: `root:${NEW_HASH}\n` });

    await blockCommit(client, 'gshadow');
    expect(await client.attempt(run)).toBeRefused(1, 'failure while writing changes to /etc/gshadow');
    await blockOpen(client, 'gshadow');
    expect(await client.attempt(run)).toBeRefused(1, 'cannot open /etc/gshadow');
    expect(await locksLeft(client)).toEqual([]);
  });
});

// shadow replaces each file in one step, and does not take the first back when the second fails.
describe(
  'a failure on the second of two files is reported, and leaves that file as it was:',
  { tier: 2, tickets: ['finding#failed-commit-half-applies'] },
  () => {
    test('gpasswd -a', { requires: ['gpasswd', 'gshadow'] }, async ({ client }) => {
      await addUser(client);
      await blockCommit(client, 'gshadow');

      const { result, changes } = await client.attempt(() => client.gpasswd('-a', 'tuser', 'root'));

      expect(result).toExitWith(1, 'failure while writing changes to /etc/gshadow');
      expect(changes).toChangeOnly({
        group: { changed: { root: { members: expect.arrayContaining(['tuser']) } } },
      });
      expect(await locksLeft(client)).toEqual([]);
    });

    test(
      'chage without a shadow entry',
      { requires: 'chage', knownBug: CHAGE_USES_FREED_ENTRY },
      async ({ client }) => {
        await addUser(client);
        await unshadowUser(client);
        await blockCommit(client, 'passwd');

        const { result, changes } = await client.attempt(() => client.chage('-M', 5, 'tuser'));

        expect(result).toExitWith(1, 'failure while writing changes to /etc/passwd');
        expect(changes).toChangeOnly({ shadow: { added: [{ name: 'tuser', password: HASH, maxDays: 5 }] } });
        expect(await locksLeft(client)).toEqual([]);
      },
    );
  },
);
