import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/directory';

const NOT_LOCAL = 'does not exist in /etc/';

describe('changing a remote account', { tier: 1, importance: 'high' }, () => {
  test.for([
    ['usermod -c Other remote', 6, NOT_LOCAL],
    ['usermod -l other remote', 6, NOT_LOCAL],
    ['usermod -L remote', 6, NOT_LOCAL],
    ['userdel remote', 6, 'does not exist'],
    ['chage -M 30 remote', 1, NOT_LOCAL],
    ['passwd -l remote', 1, NOT_LOCAL],
    ['groupmod -n other sales', 10, NOT_LOCAL],
    ['groupdel sales', 10, 'cannot remove entry'],
    ['gpasswd -a remote sales', 3, NOT_LOCAL],
  ] as const)('is refused: %s', async ([line, status, message], { client, ldap }) => {
    await ldap.addUser('remote');
    await ldap.addGroup('sales');

    const inDirectory = await ldap.changes(async () => {
      expect(await client.attempt(() => client.exec(line.split(' ')))).toBeRefused(status, message);
    });

    expect(inDirectory).toEqual({});
  });

  test('is refused by chsh and chfn', { requires: ['chsh', 'chfn'] }, async ({ client, ldap }) => {
    const remote = await ldap.addUser('remote', { gecos: 'Remote User', shell: '/bin/false' });

    expect(await client.attempt(() => client.chsh('-s', '/bin/sh', 'remote'))).toBeRefused(1, NOT_LOCAL);
    expect(await client.attempt(() => client.chfn('-f', 'Other', 'remote'))).toBeRefused(1, NOT_LOCAL);
    expect(await ldap.user('remote')).toEqual(remote);
  });

  test.for(['userdel -rf', 'usermod -m -d /home/moved'])(
    'by %s leaves the home',
    async (line, { client, ldap }) => {
      const { uid, gid, home } = await ldap.addUser('remote');
      await client.fs.mkdir(home, { owner: `${uid}:${gid}` });

      expect(await client.attempt(() => client.exec([...line.split(' '), 'remote']))).toBeRefused(6);
      expect(await client.fs.stat(home)).toBeFile({ type: 'directory', user: 'remote' });
    },
  );

  test(
    'is allowed for subordinate IDs, which are local',
    { requires: 'subids' },
    async ({ client, ldap }) => {
      await ldap.addUser('remote');

      const changes = await client.changes(() => client.usermod('--add-subuids', '500000-500099', 'remote'));

      expect(changes).toChangeOnly({ subuid: { added: [{ owner: 'remote', start: 500_000, count: 100 }] } });
    },
  );
});

describe('a local user who hides a remote one', { tier: 1 }, () => {
  test('is the one that usermod and userdel work on', async ({ client, ldap }) => {
    await client.useradd('-u', 5000, 'twin');
    const { uid } = await ldap.addUser('twin', { gecos: 'Remote' });

    await client.usermod('-c', 'Local', 'twin');
    expect(await client.tools.getent.passwd('twin')).toHaveFields({ uid: 5000, gecos: 'Local' });
    await client.userdel('twin');

    expect(await client.tools.getent.passwd('twin')).toHaveFields({ uid, gecos: 'Remote' });
  });

  test('is the only one that pwconv gives a shadow entry', async ({ client, ldap }) => {
    await client.fs.append('/etc/passwd', 'twin:*:5000:5000::/:/bin/sh\n');
    await Promise.all([ldap.addUser('twin'), ldap.addUser('remote')]);

    expect(await client.changes(() => client.pwconv())).toChangeOnly({
      passwd: { changed: { twin: { password: 'x' } } },
      shadow: { added: ['twin'] },
    });
  });
});
