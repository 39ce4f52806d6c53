import { beforeEach, describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { mount } from '../support/machine.ts';

async function subvolumes(client: ShadowRole): Promise<string[]> {
  return (await client.exec(['btrfs', 'subvolume', 'list', '/home'])).stdout.match(/(?<= path ).*/g) ?? [];
}

describe('homes on btrfs', { tier: 1, requires: ['btrfs', 'vm'] }, () => {
  beforeEach<{ client: ShadowRole }>(async ({ client }) => {
    await client.run('truncate -s 128M /tmp/disk && mkfs.btrfs -q /tmp/disk');
    await mount(client, '/home', '/tmp/disk');
  });

  test('useradd makes a subvolume, usermod renames it, and userdel removes it', async ({ client }) => {
    const { homeMode } = await client.defaults();
    await client.fs.write('/etc/skel/.plan', 'nothing\n');

    await client.useradd('-m', 'plain');
    await client.useradd('-m', '--btrfs-subvolume-home', '-u', 5000, '-d', '/home/staff/tuser', 'tuser');

    expect(await subvolumes(client)).toEqual(['staff/tuser']);
    expect(await client.fs.stat('/home/staff/tuser')).toBeFile({ uid: 5000, mode: homeMode });
    expect(await client.fs.stat('/home/staff/tuser/.plan')).toBeFile({ uid: 5000 });

    await client.usermod('-m', '-d', '/home/moved', 'tuser');

    expect(await subvolumes(client)).toEqual(['moved']);

    await client.userdel('-r', 'tuser');
    await client.userdel('-r', 'plain');

    expect(await subvolumes(client)).toEqual([]);
    expect(await client.fs.list('/home')).toEqual(['staff']);
  });

  test('a subvolume is neither moved to another file system nor made there', async ({ client }) => {
    await client.useradd('-m', '--btrfs-subvolume-home', 'tuser');

    const moving = await client.usermod('-m', '-d', '/srv/moved', 'tuser', { reject: false });

    expect(moving).toExitWith(12, 'cannot move subvolume');
    expect(await subvolumes(client)).toEqual(['tuser']);
    expect(await client.fs.exists('/srv/moved')).toBe(false);

    const making = await client.useradd('-m', '--btrfs-subvolume-home', '-b', '/srv', 'other', {
      reject: false,
    });

    const fallsBack = await client.satisfies('>=4.20.0');
    if (fallsBack) expect(making).toExitWith(0, 'creating regular directory');
    else expect(making).toExitWith(12, 'must be mounted on BTRFS');
    expect(await client.fs.exists('/srv/other')).toBe(fallsBack);
  });
});
