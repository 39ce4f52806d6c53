import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { NEW_HASH, addUser, replaceEntry } from '../support/passwords.ts';

/** A name such as a directory service gives out, which useradd takes only with --badname. */
const NAME = 'ua@example.test';

// passwd, chfn and chsh have the same case in their own files.
describe('an existing name that has an @', { tier: 2, tickets: ['gh#1626'] }, () => {
  test('is taken by chage and chpasswd', { requires: ['chage', 'chpasswd'] }, async ({ client }) => {
    await addUser(client, NAME, '--badname');

    const changes = await client.changes(async () => {
      await client.chpasswd('-e', { input: `${NAME}:${NEW_HASH}\n` });
      await client.chage('-d', 0, NAME);
    });

    expect(changes).toChangeOnly({ shadow: { changed: { [NAME]: { password: NEW_HASH, lastChange: 0 } } } });
  });

  test('is taken by gpasswd, for the user and the group', { requires: 'gpasswd' }, async ({ client }) => {
    await addUser(client, NAME, '--badname', '-U');
    const changed = { [NAME]: { members: [NAME] } };

    expect(await client.changes(() => client.gpasswd('-a', NAME, NAME))).toChangeOnly({
      group: { changed },
      gshadow: { changed },
    });
  });

  test('is taken by su', { requires: 'su' }, async ({ client }) => {
    await addUser(client, NAME, '--badname');

    expect((await client.su('-c', 'id -un', NAME)).stdout).toBe(`${NAME}\n`);
  });

  for (const program of ['newgrp', 'sg'] as const) {
    const knownBug = { ticket: 'finding#newgrp-existing-name', versions: '>=4.17.0' };

    test(`is taken by ${program}`, { requires: program, knownBug }, async ({ client }) => {
      await client.fs.append('/etc/group', `${NAME}:x:4000:\n`);

      const result = await client[program](NAME, { input: 'id -g\n', reject: false });

      expect(result).toExitWith(0, /^4000$/m);
    });
  }
});

describe('a caller whose account is gone is refused by', { tier: 2, importance: 'high' }, () => {
  for (const [program, args, status] of [
    ['passwd', [], 1],
    ['chfn', ['-r', '1'], 1],
    ['chsh', ['-s', '/bin/sh'], 1],
    ['gpasswd', ['-r', 'root'], 1],
    ['expiry', ['-c'], 10],
    ['newgrp', [], 1],
    ['su', [], 1],
    ['newuidmap', ['1', '0', '0', '1'], 1],
    ['newgidmap', ['1', '0', '0', '1'], 1],
  ] as const) {
    test(program, { requires: program }, async ({ client }) => {
      await addUser(client);
      await client.loginDefs.set({ CHFN_RESTRICT: 'no' });
      const script = 'echo ready; read -r line; exec "$@"';
      const terminal = await client.terminal(['sh', '-c', script, 'sh', program, ...args], { user: 'tuser' });
      await terminal.waitFor('ready');
      await replaceEntry(client, '/etc/passwd', 'tuser');

      const attempt = await client.attempt(() => {
        terminal.sendLine('');
        return terminal.wait();
      });

      expect(attempt).toBeRefused(status, 'Cannot determine your user name');
    });
  }
});
