import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { finding } from '../support/known-bugs.ts';
import { addLines, dropFile, members, replaceEntry, seed } from '../support/seeded-accounts.ts';

describe('usermod: supplementary groups', { tier: 1, importance: 'high' }, () => {
  test('-aG adds a group and keeps the others', { tier: 0, importance: 'critical' }, async ({ client }) => {
    await seed(client);

    const changes = await client.changes(() => client.usermod('-aG', 'crew', 'alice'));

    expect(changes).toChangeOnly(members({ crew: ['bob', 'alice'] }));
    const groups = (await client.tools.id('alice'))?.groups.map(({ name }) => name);
    expect(groups?.sort()).toEqual(['alice', 'crew', 'team']);
  });

  test.for<[string, Record<string, string[]>]>([
    ['-G crew', { team: [], crew: ['bob', 'alice'] }],
    ['--groups team,guests', { guests: ['alice'] }],
    ['-G 6003,team,guests', { guests: ['alice'] }],
    ['--groups=', { team: [] }],
    ['--append --groups crew,guests', { crew: ['bob', 'alice'], guests: ['alice'] }],
    ['-G guests -a', { guests: ['alice'] }],
    ['-a -G team', {}],
    ['-a --groups=', {}],
    ['-r -G team', { team: [] }],
    ['--groups team,crew --remove', { team: [] }],
    ['-r -G crew', {}],
    ['-r --groups=', {}],
  ])('%s, for a member of team', async ([options, expected], { client }) => {
    await seed(client);

    const changes = await client.changes(() => client.usermod(...options.split(' '), 'alice'));

    expect(changes).toChangeOnly(members(expected));
  });

  test.for([
    ['-G', 'crew,missing', 'missing'],
    ['-G', 'crew, guests', ' guests'],
    ['-g', 'missing', 'missing'],
    ['-g', '6999', '6999'],
  ] as const)('%s %j names an unknown group', async ([option, value, unknown], { client }) => {
    await seed(client);

    const attempt = await client.attempt(() => client.usermod('-c', 'Changed', option, value, 'alice'));

    expect(attempt).toBeRefused(6, `group '${unknown}' does not exist`);
  });

  test('-G does not confuse names that start alike', { tier: 2 }, async ({ client }) => {
    await seed(client);
    await addLines(client, { group: 'kin:x:6004:ali,alice,alice2', gshadow: 'kin:!::ali,alice,alice2' });

    const changes = await client.changes(() => client.usermod('-G', 'team', 'alice'));

    expect(changes).toChangeOnly(members({ kin: ['ali', 'alice2'] }));
  });

  test('-G makes no gshadow where there is none', { tier: 2 }, async ({ client }) => {
    await seed(client);
    await dropFile(client, 'gshadow');

    const changes = await client.changes(() => client.usermod('-G', 'guests', 'alice'));

    expect(changes).toChangeOnly({ group: members({ team: [], guests: ['alice'] }).group });
  });

  describe('for an administrator', { tier: 2, requires: 'gshadow' }, () => {
    test('-G ends the membership and keeps the office', async ({ client }) => {
      await seed(client);
      await replaceEntry(client, 'gshadow', 'team:!:alice:alice');

      const changes = await client.changes(() => client.usermod('-G', '', 'alice'));

      expect(changes).toChangeOnly(members({ team: [] }));
    });

    test(
      '-rG joins no group',
      {
        knownBug: finding('usermod-remove-adds-administrator', '*', {
          symptom: { exitCode: 0, message: /^\+ +"guests": \{\n\+ +"members": [^}]*"alice"/m },
        }),
      },
      async ({ client }) => {
        await seed(client);
        await replaceEntry(client, 'gshadow', 'guests:!:alice:');

        const changes = await client.changes(() => client.usermod('-rG', 'team', 'alice'));

        expect(changes).toChangeOnly(members({ team: [] }));
      },
    );
  });
});

describe('usermod: primary group', { tier: 1, importance: 'high' }, () => {
  test.for([
    ['-g', 'crew'],
    ['--gid', '6002'],
  ] as const)('%s %s changes no member list', async ([option, group], { client }) => {
    await seed(client);

    const changes = await client.changes(() => client.usermod(option, group, 'alice'));

    expect(changes).toChangeOnly({ passwd: { changed: { alice: { gid: 6002 } } } });
  });

  test('-g and -G swap the primary group and a supplementary one', async ({ client }) => {
    await seed(client);

    const changes = await client.changes(() => client.usermod('-g', 'team', '-G', 'alice', 'alice'));

    expect(changes).toChangeOnly({
      passwd: { changed: { alice: { gid: 6001 } } },
      ...members({ team: [], alice: ['alice'] }),
    });
  });
});
