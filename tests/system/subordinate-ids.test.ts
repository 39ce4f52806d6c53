import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { addUser, replaceEntry } from './support/passwords.ts';

const asUser = { user: 'tuser', reject: false };

/** Gives tuser, whose UID and GID are 4000, the UIDs 20000 to 20099 and the GIDs 30000 to 30099. */
async function prepare(client: ShadowRole) {
  await client.groupadd('-g', 4000, 'tuser');
  await addUser(client, 'tuser', '-u', 4000, '-g', 4000);
  await client.fs.write('/etc/subuid', 'tuser:20000:100\nother:20100:100\n');
  await client.fs.write('/etc/subgid', 'tuser:30000:100\nother:30100:100\n');
}

/** Starts a process that waits, and gives its PID. */
async function startTarget(client: ShadowRole, user: string, ...launcher: string[]) {
  const target = await client.spawn([...launcher, 'sh', '-c', 'echo "pid $$."; read -r line'], { user });
  return (await target.waitFor(/pid \d+\./)).replace(/\D/g, '');
}

const mapOf = async (client: ShadowRole, pid: string, kind: string) =>
  (await client.exec(['cat', `/proc/${pid}/${kind}_map`])).stdout.match(/\d+/g)?.map(Number) ?? [];

/** Runs a program on the caller's own process, after /etc/passwd has given the caller another primary group. */
async function runInOtherGroup(client: ShadowRole, program: string, ...ranges: number[]) {
  await client.usermod('-g', 4000, 'tuser');
  const script = 'echo ready; read -r line; "$0" $$ "$@"; exit';
  const caller = await client.spawn(['sh', '-c', script, program, ...ranges], { user: 'tuser' });
  await caller.waitFor('ready');
  await replaceEntry(client, '/etc/passwd', 'tuser', 'tuser:x:4000:100::/:/bin/sh');
  caller.sendLine('');
  return caller.wait({ reject: false });
}

describe(
  'newuidmap and newgidmap',
  { tier: 1, importance: 'high', requires: ['newuidmap', 'newgidmap', 'subids'] },
  () => {
    test("refuse one ID past the caller's range", async ({ client }) => {
      await prepare(client);
      const pid = await startTarget(client, 'tuser');

      expect(await client.newuidmap(pid, 0, 20000, 101, asUser)).toExitWith(1, /uid range .* not allowed/);
      expect(await client.newgidmap(pid, 0, 30000, 101, asUser)).toExitWith(1, /gid range .* not allowed/);
    });

    test('refuse IDs that only the other file grants', async ({ client }) => {
      await prepare(client);
      const pid = await startTarget(client, 'tuser');

      expect(await client.newuidmap(pid, 0, 30000, 1, asUser)).toExitWith(1, /uid range .* not allowed/);
      expect(await client.newgidmap(pid, 0, 20000, 1, asUser)).toExitWith(1, /gid range .* not allowed/);
    });

    test("refuse the caller's own ID with its neighbour", async ({ client }) => {
      await prepare(client);
      const pid = await startTarget(client, 'tuser');

      expect(await client.newuidmap(pid, 0, 4000, 2, asUser)).toExitWith(1, /uid range .* not allowed/);
      expect(await client.newgidmap(pid, 0, 4000, 2, asUser)).toExitWith(1, /gid range .* not allowed/);
    });

    test("refuse root's ID after a range that is granted", async ({ client }) => {
      await prepare(client);
      const pid = await startTarget(client, 'tuser');

      expect(await client.newuidmap(pid, 0, 20000, 100, 100, 0, 1, asUser)).toExitWith(
        1,
        /uid range .* not allowed/,
      );
      expect(await client.newgidmap(pid, 0, 30000, 100, 100, 0, 1, asUser)).toExitWith(
        1,
        /gid range .* not allowed/,
      );
    });

    test('refuse root a range that it was not granted', async ({ client }) => {
      await prepare(client);
      const pid = await startTarget(client, 'root');

      expect(await client.newuidmap(pid, 0, 20000, 1, { reject: false })).toExitWith(
        1,
        /uid range .* not allowed/,
      );
      expect(await client.newgidmap(pid, 0, 30000, 1, { reject: false })).toExitWith(
        1,
        /gid range .* not allowed/,
      );
    });

    test("refuse another user's process", { importance: 'critical' }, async ({ client }) => {
      await prepare(client);

      expect(await client.newuidmap(1, 0, 20000, 1, asUser)).toExitWith(1, 'owned by a different user');
      expect(await client.newgidmap(1, 0, 30000, 1, asUser)).toExitWith(1, 'owned by a different user');
    });

    test('refuse an incomplete range', { importance: 'medium' }, async ({ client }) => {
      await prepare(client);
      const pid = await startTarget(client, 'tuser');

      expect(await client.newuidmap(pid, 0, 20000, asUser)).toExitWith(1, 'usage:');
      expect(await client.newgidmap(pid, 0, 30000, asUser)).toExitWith(1, 'usage:');
    });

    test('refuse a range that passes 2^32', { importance: 'medium' }, async ({ client }) => {
      await prepare(client);
      const pid = await startTarget(client, 'tuser');

      expect(await client.newuidmap(pid, 0, 20000, 2 ** 32 - 1, asUser)).toExitWith(1, 'overflow');
      expect(await client.newgidmap(pid, 0, 30000, 2 ** 32 - 1, asUser)).toExitWith(1, 'overflow');
    });

    test(
      'refuse fd:N for a descriptor outside /proc',
      { importance: 'medium', requires: '>=4.14.0' },
      async ({ client }) => {
        expect(await client.newuidmap('fd:0', 0, 0, 1, { reject: false })).toExitWith(1, 'usage:');
        expect(await client.newgidmap('fd:0', 0, 0, 1, { reject: false })).toExitWith(1, 'usage:');
      },
    );

    test('fail for a process that has a map already', { importance: 'medium' }, async ({ client }) => {
      await prepare(client);
      const pid = await startTarget(client, 'tuser');

      expect(await client.newuidmap(pid, 0, 4000, 1, 1, 20000, 100, asUser)).toExitWith(1, 'uid_map failed');
      expect(await client.newgidmap(pid, 0, 4000, 1, 1, 30000, 100, asUser)).toExitWith(1, 'gid_map failed');
    });

    test.for(['self', '0', '4194304'])(
      'refuse the target %s, which is no process',
      { importance: 'medium' },
      async (pid, { client }) => {
        const message = /usage:|Could not open proc directory/;

        expect(await client.newuidmap(pid, 0, 0, 1, { reject: false })).toExitWith(1, message);
        expect(await client.newgidmap(pid, 0, 0, 1, { reject: false })).toExitWith(1, message);
      },
    );

    // The range is checked after the caller, so a refusal of the range shows that the caller passed.
    test.for([
      ['no', 'owned by a different user'],
      ['yes', 'not allowed'],
    ] as const)(
      'under GRANT_AUX_GROUP_SUBIDS %s answer a caller in another primary group with "%s"',
      async ([setting, message], { client }) => {
        await prepare(client);
        await client.loginDefs.set({ GRANT_AUX_GROUP_SUBIDS: setting });

        expect(await runInOtherGroup(client, 'newuidmap', 0, 40000, 1)).toExitWith(1, message);
        expect(await runInOtherGroup(client, 'newgidmap', 0, 40000, 1)).toExitWith(1, message);
      },
    );

    test(
      'name the file that they cannot open',
      { importance: 'medium', requires: '>=4.18.0' },
      async ({ client }) => {
        await prepare(client);
        const pid = await startTarget(client, 'tuser');
        await client.fs.rm('/etc/subuid');
        await client.fs.rm('/etc/subgid');

        expect(await client.newuidmap(pid, 0, 20000, 1, asUser)).toExitWith(
          1,
          'cannot open /etc/subuid: No such file',
        );
        expect(await client.newgidmap(pid, 0, 30000, 1, asUser)).toExitWith(
          1,
          'cannot open /etc/subgid: No such file',
        );
      },
    );

    test('honour a granted range when new users are given none', async ({ client }) => {
      await prepare(client);
      await client.loginDefs.set({ SUB_UID_COUNT: 0, SUB_GID_COUNT: 0 });
      const pid = await startTarget(client, 'tuser');

      // The target has a map already, so a range that is allowed gets as far as the write.
      expect(await client.newuidmap(pid, 0, 20000, 100, asUser)).toExitWith(1, 'uid_map failed');
      expect(await client.newgidmap(pid, 0, 30000, 100, asUser)).toExitWith(1, 'gid_map failed');
    });

    test(
      "map the caller's own ID and their range",
      { requires: ['privileged', 'program:unshare'] },
      async ({ client }) => {
        await prepare(client);
        const pid = await startTarget(client, 'tuser', 'unshare', '-U');

        await client.newuidmap(pid, 0, 4000, 1, 1, 20000, 100, { user: 'tuser' });
        await client.newgidmap(pid, 0, 4000, 1, 1, 30000, 100, { user: 'tuser' });

        expect(await mapOf(client, pid, 'uid')).toEqual([0, 4000, 1, 1, 20000, 100]);
        expect(await mapOf(client, pid, 'gid')).toEqual([0, 4000, 1, 1, 30000, 100]);
      },
    );
  },
);

describe('newgidmap', { tier: 1, importance: 'high', requires: ['newgidmap', 'subids'] }, () => {
  test.for([
    ['deny', "the caller's own GID", 4000],
    ['allow', 'a subordinate GID', 30000],
  ] as const)(
    'leaves setgroups at %s after mapping %s',
    { requires: ['privileged', 'program:unshare'] },
    async ([policy, , gid], { client }) => {
      await prepare(client);
      const pid = await startTarget(client, 'tuser', 'unshare', '-U');

      await client.newgidmap(pid, 0, gid, 1, { user: 'tuser' });

      expect((await client.exec(['cat', `/proc/${pid}/setgroups`])).stdout).toBe(`${policy}\n`);
    },
  );

  test("fails for the caller's own GID when it cannot deny setgroups", async ({ client }) => {
    await prepare(client);
    const pid = await startTarget(client, 'tuser');

    expect(await client.newgidmap(pid, 0, 4000, 1, asUser)).toExitWith(1, /setgroups/);
  });
});

describe('getsubids', { tier: 1, requires: ['getsubids', 'subids'] }, () => {
  test("lists a user's subordinate UIDs, granted by name or by number", async ({ client }) => {
    await prepare(client);
    await client.fs.append('/etc/subuid', '4000:4294967000:200\n');

    expect((await client.getsubids('tuser')).stdout).toBe('0: tuser 20000 100\n1: tuser 4294967000 200\n');
  });

  test('-g lists the subordinate GIDs, for an ordinary caller too', async ({ client }) => {
    await prepare(client);

    expect((await client.getsubids('-g', 'tuser', { user: 'tuser' })).stdout).toBe('0: tuser 30000 100\n');
  });

  test(
    'reads -g only before the name',
    { tier: 2, tickets: ['finding#getsubids-late-option'] },
    async ({ client }) => {
      await prepare(client);

      expect((await client.getsubids('tuser', '-g')).stdout).toBe('0: tuser 20000 100\n');
    },
  );

  test('passes over malformed lines', { tier: 2 }, async ({ client }) => {
    await prepare(client);
    await client.fs.write('/etc/subuid', 'tuser:1\n\ntuser:many:5\ntuser::\ntuser:20000:100\n');

    expect((await client.getsubids('tuser')).stdout).toBe('0: tuser 20000 100\n');
  });

  test('fails without its file', { tier: 2 }, async ({ client }) => {
    await client.fs.rm('/etc/subuid');

    expect(await client.getsubids('root', { reject: false })).toExitWith(1, 'Error fetching ranges');
  });

  test('lists nothing for a name that only starts like an owner', async ({ client }) => {
    await prepare(client);

    expect((await client.getsubids('tuse', { reject: false })).stdout).toBe('');
  });
});
