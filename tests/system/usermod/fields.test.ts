import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { seed } from '../support/seeded-accounts.ts';

describe('usermod: comment, shell and home', { tier: 1 }, () => {
  test('changes several fields at once', { tier: 0, importance: 'critical' }, async ({ client }) => {
    await seed(client);

    const changes = await client.changes(() =>
      client.usermod(
        '-c',
        'Alice Liddell',
        '-s',
        '/bin/false',
        '-d',
        '/srv/alice',
        '-e',
        '2030-06-15',
        'alice',
      ),
    );

    expect(changes).toChangeOnly({
      passwd: { changed: { alice: { gecos: 'Alice Liddell', shell: '/bin/false', home: '/srv/alice' } } },
      shadow: { changed: { alice: { expire: 22080 } } },
    });
  });

  test.for([
    ['-c', 'Alice Liddell,12,555-0100,555-0101,other', 'gecos'],
    ['--comment', 'Zoë "Ł" O\'Hara $HOME', 'gecos'],
    ['-c', '', 'gecos'],
    ['-s', '/bin/false', 'shell'],
    ['--shell', '*restricted', 'shell'],
    ['-s', '', 'shell'],
    ['-d', '/srv/alice', 'home'],
    ['--home', '/srv/two words', 'home'],
  ] as const)('%s stores %j', async ([option, value, field], { client }) => {
    await seed(client);

    const { result, changes } = await client.attempt(() => client.usermod(option, value, 'alice'));

    expect(result).toHaveFields({ exitCode: 0, stdout: '', stderr: '' });
    expect(changes).toChangeOnly({ passwd: { changed: { alice: { [field]: value } } } });
  });

  test(
    "-d '' empties the home",
    { knownBug: { ticket: 'gh#1133', versions: '<4.17.0' } },
    async ({ client }) => {
      await seed(client);

      const changes = await client.changes(() => client.usermod('-d', '', 'alice'));

      expect(changes).toChangeOnly({ passwd: { changed: { alice: { home: '' } } } });
    },
  );

  test('-d drops a trailing slash, except from /', { tier: 2, importance: 'low' }, async ({ client }) => {
    await seed(client);

    const changes = await client.changes(async () => {
      await client.usermod('-d', '/srv/alice/', 'alice');
      await client.usermod('-d', '/', 'bob');
    });

    expect(changes).toChangeOnly({
      passwd: { changed: { alice: { home: '/srv/alice' }, bob: { home: '/' } } },
    });
  });

  test.for(['/no/such/shell', '/etc/passwd'])(
    '-s %s warns and is stored',
    { tier: 2 },
    async (shell, { client }) => {
      await seed(client);

      const { result, changes } = await client.attempt(() => client.usermod('-s', shell, 'alice'));

      expect(result).toExitWith(0, `missing or non-executable shell '${shell}'`);
      expect(changes).toChangeOnly({ passwd: { changed: { alice: { shell } } } });
    },
  );

  test.for([
    ['-c', 'a:b', 'invalid field'],
    ['-c', 'a\nb', 'invalid field'],
    ['-d', '/home/a:b', 'invalid field'],
    ['-d', 'relative', 'absolute path'],
    ['-s', '/bin/a:b', 'invalid shell'],
    ['-s', 'sh', 'invalid shell'],
  ] as const)('%s refuses %j', { importance: 'high' }, async ([option, value, message], { client }) => {
    await seed(client);

    expect(await client.attempt(() => client.usermod(option, value, 'alice'))).toBeRefused(3, message);
  });

  test('-c stores no terminal escape', { tier: 2, importance: 'high' }, async ({ client }) => {
    await seed(client);

    const { result, changes } = await client.attempt(() => client.usermod('-c', 'a\u001B[2Kb', 'alice'));

    expect(result.exitCode).toBeGreaterThan(0);
    expect(changes).toChangeOnly({});
  });

  test('the last of a repeated option counts', { tier: 2, importance: 'low' }, async ({ client }) => {
    await seed(client);

    const changes = await client.changes(() => client.usermod('-c', 'first', '--comment=second', 'alice'));

    expect(changes).toChangeOnly({ passwd: { changed: { alice: { gecos: 'second' } } } });
  });

  test('present values change nothing', async ({ client }) => {
    await seed(client);

    const changes = await client.changes(() =>
      client.usermod(
        '-c',
        'Bob',
        '-s',
        '/bin/sh',
        '-d',
        '/home/bob',
        '-g',
        5002,
        '-e',
        25000,
        '-f',
        14,
        'bob',
      ),
    );

    expect(changes).toChangeOnly({});
  });

  // 4.19 dropped the step that compares the new values with the present ones.
  test('the present name and UID are no conflict', { tier: 2, requires: '<4.19.0' }, async ({ client }) => {
    await seed(client);

    const { result, changes } = await client.attempt(() =>
      client.usermod('-l', 'alice', '-u', 5001, 'alice'),
    );

    expect(result).toExitWith(0, 'no changes');
    expect(changes).toChangeOnly({});
  });
});

describe('usermod: refusals', { tier: 1 }, () => {
  test.for(['nobody-here', '5001'])('there is no user named %s', async (name, { client }) => {
    await seed(client);

    const attempt = await client.attempt(() => client.usermod('-c', 'Changed', name));

    expect(attempt).toBeRefused(6, `user '${name}' does not exist`);
  });

  test.for([
    ['alice', 'no options'],
    ['-a alice', '-a flag is only allowed with the -G flag'],
    ['-r alice', '-r flag is only allowed with the -G flag'],
    ['-o alice', '-o flag is only allowed with the -u flag'],
    ['-m alice', '-m flag is only allowed with the -d flag'],
    ['-a -r -G crew alice', 'mutually exclusive'],
    ['-L -U alice', 'exclusive'],
    ['-p * -L alice', 'exclusive'],
    ['-U -p * alice', 'exclusive'],
  ] as const)('"%s" is wrong usage', async ([line, message], { client }) => {
    await seed(client);

    expect(await client.attempt(() => client.usermod(...line.split(' ')))).toBeRefused(2, message);
  });
});
