import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { KnownBug, ShadowRole } from 'shadow-test-framework';
import { finding } from '../support/users.ts';
import { needs, prepare, title, type Writer, WRITERS } from '../support/writers.ts';

const ON_TUSER = WRITERS.filter(({ argv, input }) => argv.includes('tuser') || input?.startsWith('tuser:'));
const NAME_BUGS: Record<string, KnownBug> = {
  passwd: { ticket: 'gh#1626', versions: '>=4.17.0 <4.20.0' },
  chfn: finding('chfn-chsh-existing-name', '>=4.17.0 <4.20.0'),
  chsh: finding('chfn-chsh-existing-name', '>=4.17.0 <4.20.0'),
};

/** The writer rewrites all of its files, and leaves shadow and gshadow in step with passwd and group. */
async function expectWork(client: ShadowRole, writer: Writer, run: Awaited<ReturnType<typeof prepare>>) {
  const changes = await client.changes(run);

  const accounts = await client.accounts();
  expect(Object.keys(changes).toSorted()).toEqual(
    writer.writes.filter((file) => accounts.text[file] !== null).toSorted(),
  );
  expect(accounts.problems).toEqual([]);
  const names = (file: 'passwd' | 'shadow') => accounts.entries(file).map(({ name }) => name);
  expect(names('shadow').toSorted()).toEqual(names('passwd').toSorted());
  if (accounts.text.gshadow === null) return;
  const members = (file: 'group' | 'gshadow') =>
    Object.fromEntries(accounts.entries(file).map((group) => [group.name, group.members]));
  expect(members('gshadow')).toEqual(members('group'));
}

describe('an existing name that useradd would refuse is no obstacle to', { tier: 1 }, () => {
  for (const writer of ON_TUSER) {
    const knownBug = NAME_BUGS[writer.argv[0]] ?? [];

    test(title(writer), { requires: needs(writer), knownBug }, async ({ client }) => {
      await expectWork(client, writer, await prepare(client, writer, { name: 'tuser@example.test' }));
    });
  }
});

describe('the highest UID and GID are no obstacle to', { tier: 2 }, () => {
  for (const writer of ON_TUSER) {
    test(title(writer), { requires: needs(writer) }, async ({ client }) => {
      await expectWork(client, writer, await prepare(client, writer, { uid: 2 ** 32 - 2 }));
    });
  }
});

describe('lines that shadow and gshadow lack are no obstacle to', { tier: 2 }, () => {
  const onTeam = WRITERS.filter(({ argv, input }) => argv.includes('team') || input?.startsWith('team:'));

  for (const writer of [...ON_TUSER, ...onTeam]) {
    const knownBug = writer.argv[0] === 'chage' ? finding('chage-without-shadow-entry', '>=4.18.0') : [];

    test(title(writer), { requires: needs(writer), knownBug }, async ({ client }) => {
      const run = await prepare(client, writer);
      await client.run("sed -i '/^tuser:/d; /^team:/d' /etc/*shadow");

      expect(await client.changes(run)).not.toEqual({});
      expect((await client.accounts()).problems).toEqual([]);
    });
  }
});
