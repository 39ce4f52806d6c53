import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { attemptCheckingLocks, eachFile, LIVE_PID } from '../support/file-faults.ts';
import { batchLine } from '../support/users.ts';
import { addUserAndTeam, installEditor, letRootRunGroupmems } from '../support/writers.ts';

describe('a lock that is held stops', { tier: 1, importance: 'high' }, () => {
  for (const { file, status, requires } of eachFile({
    passwd: 1,
    shadow: 1,
    group: 10,
    gshadow: 10,
    subuid: 16,
    subgid: 18,
  })) {
    test(`useradd added: ${file}`, { requires }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.useradd('added'));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({
    passwd: 1,
    shadow: 1,
    group: 10,
    gshadow: 10,
    subuid: 16,
    subgid: 18,
  })) {
    test(`userdel tuser: ${file}`, { requires }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.userdel('tuser'));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ passwd: 1, shadow: 1, group: 10, gshadow: 10 })) {
    test(`usermod -l renamed tuser: ${file}`, { requires }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.usermod('-l', 'renamed', 'tuser'));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ subuid: 16, subgid: 18 })) {
    test(
      `usermod -v 9000-9009 -w 9000-9009 tuser: ${file}`,
      { requires: ['subids', ...requires] },
      async ({ client }) => {
        await addUserAndTeam(client);
        await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

        const attempt = await attemptCheckingLocks(client, () =>
          client.usermod('-v', '9000-9009', '-w', '9000-9009', 'tuser'),
        );

        expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
      },
    );
  }

  for (const { file, status, requires } of eachFile({
    passwd: 1,
    shadow: 1,
    group: 1,
    gshadow: 1,
    subuid: 1,
    subgid: 1,
  })) {
    test(`newusers: ${file}`, { requires: ['newusers', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () =>
        client.newusers({ input: batchLine({ name: 'added' }) }),
      );

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ group: 10, gshadow: 10 })) {
    test(`groupadd added: ${file}`, { requires }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.groupadd('added'));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ passwd: 10, group: 10, gshadow: 10 })) {
    test(`groupmod -n renamed -g 7000 tuser: ${file}`, { requires }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () =>
        client.groupmod('-n', 'renamed', '-g', 7000, 'tuser'),
      );

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ group: 10, gshadow: 10 })) {
    test(`groupdel team: ${file}`, { requires }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.groupdel('team'));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ group: 2, gshadow: 2 })) {
    test(
      `groupmems -g team -a root: ${file}`,
      { requires: ['groupmems', ...requires] },
      async ({ client }) => {
        await addUserAndTeam(client);
        await letRootRunGroupmems(client);
        await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

        const attempt = await attemptCheckingLocks(client, () =>
          client.groupmems('-g', 'team', '-a', 'root'),
        );

        expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
      },
    );
  }

  for (const { file, status, requires } of eachFile({ group: 1, gshadow: 1 })) {
    test(`gpasswd -a root team: ${file}`, { requires: ['gpasswd', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.gpasswd('-a', 'root', 'team'));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ group: 1, gshadow: 1 })) {
    test(`chgpasswd -e: ${file}`, { requires: ['chgpasswd', 'gshadow', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.chgpasswd('-e', { input: 'team:*\n' }));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ passwd: 1, shadow: 1 })) {
    test(`chpasswd -e: ${file}`, { requires: ['chpasswd', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.chpasswd('-e', { input: 'tuser:*\n' }));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ passwd: 1, shadow: 1 })) {
    test(`chage -M 5 tuser: ${file}`, { requires: ['chage', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.chage('-M', 5, 'tuser'));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  test('passwd -d tuser: shadow', { requires: 'passwd' }, async ({ client }) => {
    await addUserAndTeam(client);
    await client.fs.write('/etc/shadow.lock', LIVE_PID);

    const attempt = await attemptCheckingLocks(client, () => client.passwd('-d', 'tuser'));

    expect(attempt).toBeRefused(5, 'shadow.lock already used by PID 1');
  });

  test('chfn -f Name tuser: passwd', { requires: 'chfn' }, async ({ client }) => {
    await addUserAndTeam(client);
    await client.fs.write('/etc/passwd.lock', LIVE_PID);

    const attempt = await attemptCheckingLocks(client, () => client.chfn('-f', 'Name', 'tuser'));

    expect(attempt).toBeRefused(1, 'passwd.lock already used by PID 1');
  });

  test('chsh -s /bin/false tuser: passwd', { requires: 'chsh' }, async ({ client }) => {
    await addUserAndTeam(client);
    await client.fs.write('/etc/passwd.lock', LIVE_PID);

    const attempt = await attemptCheckingLocks(client, () => client.chsh('-s', '/bin/false', 'tuser'));

    expect(attempt).toBeRefused(1, 'passwd.lock already used by PID 1');
  });

  test('vipw: passwd', { requires: 'vipw' }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);
    await client.fs.write('/etc/passwd.lock', LIVE_PID);

    const attempt = await attemptCheckingLocks(client, () => client.vipw({ env }));

    expect(attempt).toBeRefused(5, 'passwd.lock already used by PID 1');
  });

  test('vipw -s: shadow', { requires: 'vipw' }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);
    await client.fs.write('/etc/shadow.lock', LIVE_PID);

    const attempt = await attemptCheckingLocks(client, () => client.vipw('-s', { env }));

    expect(attempt).toBeRefused(5, 'shadow.lock already used by PID 1');
  });

  test('vigr: group', { requires: 'vigr' }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);
    await client.fs.write('/etc/group.lock', LIVE_PID);

    const attempt = await attemptCheckingLocks(client, () => client.vigr({ env }));

    expect(attempt).toBeRefused(5, 'group.lock already used by PID 1');
  });

  test('vigr -s: gshadow', { requires: ['vigr', 'gshadow'] }, async ({ client }) => {
    await addUserAndTeam(client);
    const env = await installEditor(client);
    await client.fs.write('/etc/gshadow.lock', LIVE_PID);

    const attempt = await attemptCheckingLocks(client, () => client.vigr('-s', { env }));

    expect(attempt).toBeRefused(5, 'gshadow.lock already used by PID 1');
  });

  for (const { file, status, requires } of eachFile({ passwd: 4, shadow: 4 })) {
    test(`pwck -s: ${file}`, { requires: ['pwck', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.pwck('-s'));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ group: 4, gshadow: 4 })) {
    test(`grpck -s: ${file}`, { requires: ['grpck', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.grpck('-s'));

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ passwd: 5, shadow: 5 })) {
    test(`pwconv: ${file}`, { requires: ['pwconv', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.pwconv());

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ passwd: 5, shadow: 5 })) {
    test(`pwunconv: ${file}`, { requires: ['pwunconv', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.pwunconv());

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ group: 5, gshadow: 5 })) {
    test(`grpconv: ${file}`, { requires: ['grpconv', 'gshadow', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.grpconv());

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }

  for (const { file, status, requires } of eachFile({ group: 5, gshadow: 5 })) {
    test(`grpunconv: ${file}`, { requires: ['grpunconv', 'gshadow', ...requires] }, async ({ client }) => {
      await addUserAndTeam(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      const attempt = await attemptCheckingLocks(client, () => client.grpunconv());

      expect(attempt).toBeRefused(status, `${file}.lock already used by PID 1`);
    });
  }
});
