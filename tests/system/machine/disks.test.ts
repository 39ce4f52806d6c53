import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { finding } from '../support/known-bugs.ts';
import { ALL_WRITERS, mount, runWriter, WRITERS } from '../support/machine.ts';
import { addLines, OLD_HASH, seed } from '../support/seeded-accounts.ts';

const PAGE = 4096;

/** Puts a copy of /etc on a small file system in its place. */
async function moveEtcToSmallDisk(client: ShadowRole): Promise<void> {
  await client.fs.mkdir('/srv/etc');
  await mount(client, '/srv/etc', '-t', 'tmpfs', '-o', 'size=16m,mode=755', 'tmpfs');
  await client.exec(['cp', '-a', '/etc/.', '/srv/etc']);
  await mount(client, '/etc', '--bind', '/srv/etc');
}

/** Fills that file system, but for this many pages. */
async function leaveFree(client: ShadowRole, pages: number): Promise<void> {
  await client.run(`cat /dev/zero >>/etc/filler 2>/dev/null; truncate -s -${pages * PAGE} /etc/filler`);
}

/** Makes shadow three pages long. Its backup, which useradd left one page long, has no room to grow. */
async function growShadow(client: ShadowRole): Promise<void> {
  await client.useradd('tuser');
  await addLines(client, {
    shadow: Array.from({ length: 70 }, (_, n) => `user${n}:${OLD_HASH}:19000::::::`),
  });
  expect(Math.ceil((await client.fs.read('/etc/shadow')).length / PAGE)).toBe(3);
}

async function expectEveryWriterRefused(client: ShadowRole): Promise<void> {
  const names = await client.fs.list('/etc');
  for (const writer of WRITERS) {
    const attempt = await client.attempt(() => runWriter(client, writer));
    expect.soft(attempt, writer.argv.join(' ')).toBeRefused(writer.unlockable, 'cannot lock /etc/');
  }
  expect(await client.fs.list('/etc')).toEqual(names);
}

describe('on a read-only /etc', { tier: 1, requires: ['vm', ...ALL_WRITERS] }, () => {
  test('every change is refused, and the programs that only read still work', async ({ client }) => {
    await seed(client);
    await mount(client, '/etc', '--bind', '-o', 'ro', '/etc');

    await expectEveryWriterRefused(client);

    expect(await client.chage('-l', 'alice')).toExitWith(0, /Maximum number of days.*: 90/);
    expect(await client.passwd('-S', 'alice')).toExitWith(0, 'alice P ');
    expect(await client.grpck('-r')).toExitWith(0);
  });
});

describe('on a full disk', { tier: 1, importance: 'high', requires: ['vm', ...ALL_WRITERS] }, () => {
  test('every change is refused, and leaves nothing behind', async ({ client }) => {
    await seed(client);
    await moveEtcToSmallDisk(client);
    await leaveFree(client, 0);

    await expectEveryWriterRefused(client);
  });

  test('a file stays whole, wherever the space runs out', async ({ client }) => {
    await growShadow(client);
    await moveEtcToSmallDisk(client);
    const names = [...(await client.fs.list('/etc')), 'filler'].sort();
    const change = () => client.attempt(() => client.chage('-M', 30, 'tuser'));

    // Two pages go to the locks. The space then runs out in the backup, and at last in the new file.
    for (const pages of [2, 4]) {
      await leaveFree(client, pages);

      expect(await change(), `${pages} free pages`).toBeRefused(1, 'failure while writing changes');
      expect((await client.fs.list('/etc')).sort(), `${pages} free pages`).toEqual(names);
    }

    await leaveFree(client, 8);

    expect((await change()).changes).toChangeOnly({ shadow: { changed: { tuser: { maxDays: 30 } } } });
  });

  test(
    'a backup stays whole too',
    {
      knownBug: finding('full-disk-cuts-backup', '<4.20.0', {
        fixedBy: 'f8732b17',
        symptom: { message: 'the length of /etc/shadow-' },
      }),
    },
    async ({ client }) => {
      await growShadow(client);
      await moveEtcToSmallDisk(client);
      const { length } = await client.fs.read('/etc/shadow-');
      await leaveFree(client, 2);

      expect(await client.chage('-M', 30, 'tuser', { reject: false })).toExitWith(1, 'failure while writing');

      expect((await client.fs.read('/etc/shadow-')).length, 'the length of /etc/shadow-').toBe(length);
    },
  );
});
