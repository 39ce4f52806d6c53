import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { addUser, replaceEntry } from './support/passwords.ts';

const asUser = { user: 'tuser', reject: false };

/** Gives tuser, UID and GID 4000, the IDs 20000 to 20099 in one file and 30000 to 30099 in the other. */
async function prepare(client: ShadowRole, file: 'subuid' | 'subgid') {
  await client.groupadd('-g', 4000, 'tuser');
  await addUser(client, 'tuser', '-u', 4000, '-g', 4000);
  await client.fs.write(`/etc/${file}`, 'tuser:20000:100\nother:20100:100\n');
  await client.fs.write(file === 'subuid' ? '/etc/subgid' : '/etc/subuid', 'tuser:30000:100\n');
}

/** Starts a process that waits, and gives its PID. */
async function startTarget(client: ShadowRole, user: string, ...launcher: string[]) {
  const target = await client.spawn([...launcher, 'sh', '-c', 'echo "pid $$."; read -r line'], { user });
  return (await target.waitFor(/pid \d+\./)).replace(/\D/g, '');
}

const mapOf = async (client: ShadowRole, pid: string, kind: string) =>
  (await client.exec(['cat', `/proc/${pid}/${kind}_map`])).stdout.match(/\d+/g)?.map(Number) ?? [];

for (const kind of ['uid', 'gid'] as const) {
  const program = `new${kind}map` as const;
  const file = `sub${kind}` as const;

  describe(program, { tier: 1, importance: 'high', requires: [program, 'subids'] }, () => {
    test.for([
      ["one ID past the caller's range", [0, 20000, 101]],
      ['IDs that only the other file grants', [0, 30000, 1]],
      ["the caller's own ID with its neighbour", [0, 4000, 2]],
      ["root's ID after a range that is granted", [0, 20000, 100, 100, 0, 1]],
    ] as const)('refuses %s', async ([, ranges], { client }) => {
      await prepare(client, file);
      const pid = await startTarget(client, 'tuser');

      expect(await client[program](pid, ...ranges, asUser)).toExitWith(
        1,
        new RegExp(`${kind} range .* not allowed`),
      );
    });

    test('refuses root a range that it was not granted', async ({ client }) => {
      await prepare(client, file);
      const pid = await startTarget(client, 'root');

      expect(await client[program](pid, 0, 20000, 1, { reject: false })).toExitWith(1, 'not allowed');
    });

    test("refuses another user's process", { importance: 'critical' }, async ({ client }) => {
      await prepare(client, file);

      expect(await client[program](1, 0, 20000, 1, asUser)).toExitWith(1, 'owned by a different user');
    });

    test.for([
      ['an incomplete range', [0, 20000], 'usage:'],
      ['a range that passes 2^32', [0, 20000, 2 ** 32 - 1], 'overflow'],
    ] as const)('refuses %s', { importance: 'medium' }, async ([, ranges, message], { client }) => {
      await prepare(client, file);
      const pid = await startTarget(client, 'tuser');

      expect(await client[program](pid, ...ranges, asUser)).toExitWith(1, message);
    });

    test('refuses a target that is no process', { importance: 'medium' }, async ({ client }) => {
      for (const pid of ['self', '0', 2 ** 22]) {
        const result = await client[program](pid, 0, 0, 1, { reject: false });

        expect(result).toExitWith(1, /usage:|Could not open proc directory/);
      }
    });

    test('serves a caller in another primary group only under GRANT_AUX_GROUP_SUBIDS', async ({ client }) => {
      await prepare(client, file);
      // The range is checked after the caller, so a refusal of the range shows that the caller passed.
      const script = 'echo ready; read -r line; "$0" $$ 0 30000 1; exit';
      const refusalUnder = async (setting: string) => {
        await client.loginDefs.set({ GRANT_AUX_GROUP_SUBIDS: setting });
        await client.usermod('-g', 4000, 'tuser');
        const caller = await client.spawn(['sh', '-c', script, program], { user: 'tuser' });
        await caller.waitFor('ready');
        await replaceEntry(client, '/etc/passwd', 'tuser', 'tuser:x:4000:100::/:/bin/sh');
        caller.sendLine('');
        return caller.wait({ reject: false });
      };

      expect(await refusalUnder('no')).toExitWith(1, 'owned by a different user');
      expect(await refusalUnder('yes')).toExitWith(1, 'not allowed');
    });

    test(
      'refuses fd:N for a descriptor outside /proc',
      { importance: 'medium', requires: '>=4.14.0' },
      async ({ client }) => {
        expect(await client[program]('fd:0', 0, 0, 1, { reject: false })).toExitWith(1, 'usage:');
      },
    );

    test('fails for a process that has a map already', { importance: 'medium' }, async ({ client }) => {
      await prepare(client, file);
      const pid = await startTarget(client, 'tuser');

      expect(await client[program](pid, 0, 4000, 1, 1, 20000, 100, asUser)).toExitWith(
        1,
        new RegExp(`${kind}_map failed`),
      );
    });

    test(
      "maps the caller's own ID and their range",
      { requires: ['privileged', 'program:unshare'] },
      async ({ client }) => {
        await prepare(client, file);
        const pid = await startTarget(client, 'tuser', 'unshare', '-U');

        await client[program](pid, 0, 4000, 1, 1, 20000, 100, { user: 'tuser' });

        expect(await mapOf(client, pid, kind)).toEqual([0, 4000, 1, 1, 20000, 100]);
      },
    );
  });
}

describe('newgidmap', { tier: 1, importance: 'high', requires: ['newgidmap', 'subids'] }, () => {
  test.for([
    ['deny', "the caller's own GID", 4000],
    ['allow', 'a subordinate GID', 20000],
  ] as const)(
    'leaves setgroups at %s after mapping %s',
    { requires: ['privileged', 'program:unshare'] },
    async ([policy, , gid], { client }) => {
      await prepare(client, 'subgid');
      const pid = await startTarget(client, 'tuser', 'unshare', '-U');

      await client.newgidmap(pid, 0, gid, 1, { user: 'tuser' });

      expect((await client.exec(['cat', `/proc/${pid}/setgroups`])).stdout).toBe(`${policy}\n`);
    },
  );

  test("fails for the caller's own GID when it cannot deny setgroups", async ({ client }) => {
    await prepare(client, 'subgid');
    const pid = await startTarget(client, 'tuser');

    expect(await client.newgidmap(pid, 0, 4000, 1, asUser)).toExitWith(1, /setgroups/);
  });
});

describe('getsubids', { tier: 1, requires: ['getsubids', 'subids'] }, () => {
  test("lists a user's subordinate UIDs, granted by name or by number", async ({ client }) => {
    await prepare(client, 'subuid');
    await client.fs.append('/etc/subuid', '4000:4294967000:200\n');

    expect((await client.getsubids('tuser')).stdout).toBe('0: tuser 20000 100\n1: tuser 4294967000 200\n');
  });

  test('-g lists the subordinate GIDs, for an ordinary caller too', async ({ client }) => {
    await prepare(client, 'subuid');

    expect((await client.getsubids('-g', 'tuser', { user: 'tuser' })).stdout).toBe('0: tuser 30000 100\n');
  });

  test(
    'does not answer -g after the name with UIDs',
    { tier: 2, knownBug: { ticket: 'finding#getsubids-late-option', versions: '*' } },
    async ({ client }) => {
      await prepare(client, 'subuid');

      expect((await client.getsubids('tuser', '-g', { reject: false })).stdout).not.toContain('20000');
    },
  );

  test('passes over malformed lines', { tier: 2 }, async ({ client }) => {
    await prepare(client, 'subuid');
    await client.fs.write('/etc/subuid', 'tuser:1\n\ntuser:many:5\ntuser::\ntuser:20000:100\n');

    expect((await client.getsubids('tuser')).stdout).toBe('0: tuser 20000 100\n');
  });

  test('fails without its file', { tier: 2 }, async ({ client }) => {
    await client.fs.rm('/etc/subuid');

    expect(await client.getsubids('root', { reject: false })).toExitWith(1, 'Error fetching ranges');
  });

  test('lists nothing for a name that only starts like an owner', async ({ client }) => {
    await prepare(client, 'subuid');

    expect((await client.getsubids('tuse', { reject: false })).stdout).toBe('');
  });
});
