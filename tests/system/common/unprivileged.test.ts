import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { attemptCheckingLocks } from '../support/file-faults.ts';
import { batchLine } from '../support/users.ts';
import { addUserAndTeam, installEditor, letRootRunGroupmems } from '../support/writers.ts';

// Most programs learn that they lack the right when they take their first lock, and exit as for a held one.
describe('an ordinary user cannot run', { tier: 1, importance: 'critical' }, () => {
  test('useradd added', { tier: 0 }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.useradd('added', { user: 'nobody' }));

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('userdel tuser', async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.userdel('tuser', { user: 'nobody' }));

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('usermod -l renamed tuser', async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.usermod('-l', 'renamed', 'tuser', { user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('usermod -v 9000-9009 -w 9000-9009 tuser', { requires: 'subids' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.usermod('-v', '9000-9009', '-w', '9000-9009', 'tuser', { user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('newusers', { requires: 'newusers' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.newusers({ input: batchLine({ name: 'added' }), user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('groupadd added', async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.groupadd('added', { user: 'nobody' }));

    expect(attempt).toBeRefused(10, 'Permission denied');
  });

  test('groupmod -n renamed -g 7000 tuser', async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.groupmod('-n', 'renamed', '-g', 7000, 'tuser', { user: 'nobody' }),
    );

    expect(attempt).toBeRefused(10, 'Permission denied');
  });

  test('groupdel team', async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.groupdel('team', { user: 'nobody' }));

    expect(attempt).toBeRefused(10, 'Permission denied');
  });

  test('groupmems -g team -a root', { requires: 'groupmems' }, async ({ client }) => {
    await addUserAndTeam(client);
    await letRootRunGroupmems(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.groupmems('-g', 'team', '-a', 'root', { user: 'nobody' }),
    );

    expect(attempt).toBeRefused(3, 'only root');
  });

  test('gpasswd -a root team', { requires: 'gpasswd' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.gpasswd('-a', 'root', 'team', { user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('chgpasswd -e', { requires: ['chgpasswd', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.chgpasswd('-e', { input: 'team:*\n', user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('chpasswd -e', { requires: 'chpasswd' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.chpasswd('-e', { input: 'tuser:*\n', user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('chage -M 5 tuser', { requires: 'chage' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.chage('-M', 5, 'tuser', { user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('passwd -d tuser', { requires: 'passwd' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.passwd('-d', 'tuser', { user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('chfn -f Name tuser', { requires: 'chfn' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.chfn('-f', 'Name', 'tuser', { user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'Permission denied');
  });

  test('chsh -s /bin/false tuser', { requires: 'chsh' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () =>
      client.chsh('-s', '/bin/false', 'tuser', { user: 'nobody' }),
    );

    expect(attempt).toBeRefused(1, 'may not change the shell');
  });

  test('vipw', { requires: 'vipw' }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);

    const attempt = await attemptCheckingLocks(client, () => client.vipw({ env, user: 'nobody' }));

    expect(attempt).toBeRefused(5, 'Permission denied');
  });

  test('vipw -s', { requires: 'vipw' }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);

    const attempt = await attemptCheckingLocks(client, () => client.vipw('-s', { env, user: 'nobody' }));

    expect(attempt).toBeRefused(5, 'Permission denied');
  });

  test('vigr', { requires: 'vigr' }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);

    const attempt = await attemptCheckingLocks(client, () => client.vigr({ env, user: 'nobody' }));

    expect(attempt).toBeRefused(5, 'Permission denied');
  });

  test('vigr -s', { requires: ['vigr', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);

    const attempt = await attemptCheckingLocks(client, () => client.vigr('-s', { env, user: 'nobody' }));

    expect(attempt).toBeRefused(5, 'Permission denied');
  });

  test('pwck -s', { requires: 'pwck' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.pwck('-s', { user: 'nobody' }));

    expect(attempt).toBeRefused(4, 'Permission denied');
  });

  test('grpck -s', { requires: 'grpck' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.grpck('-s', { user: 'nobody' }));

    expect(attempt).toBeRefused(4, 'Permission denied');
  });

  test('pwconv', { requires: 'pwconv' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.pwconv({ user: 'nobody' }));

    expect(attempt).toBeRefused(5, 'Permission denied');
  });

  test('pwunconv', { requires: 'pwunconv' }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.pwunconv({ user: 'nobody' }));

    expect(attempt).toBeRefused(5, 'Permission denied');
  });

  test('grpconv', { requires: ['grpconv', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.grpconv({ user: 'nobody' }));

    expect(attempt).toBeRefused(5, 'Permission denied');
  });

  test('grpunconv', { requires: ['grpunconv', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);

    const attempt = await attemptCheckingLocks(client, () => client.grpunconv({ user: 'nobody' }));

    expect(attempt).toBeRefused(5, 'Permission denied');
  });

  for (const program of ['passwd', 'chage', 'gpasswd', 'chfn', 'chsh'] as const) {
    test(`${program} --root, whatever rights the program has`, { requires: program }, async ({ client }) => {
      const result = await client[program]('--root', '/srv', 'root', { user: 'nobody', reject: false });

      expect(result).toExitWith(3, 'unable to chroot');
    });
  }
});
