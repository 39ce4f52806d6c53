import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { Program, ShadowRole } from 'shadow-test-framework';
import { finding, PATCHED } from '../support/users.ts';
import { ALL_FILES } from '../support/writers.ts';

/** Each could break an entry if it were stored unchecked. */
const VALUES = ['', 'a:b', 'a\nb', '4294967296'];
const TAKES_VALUE = /^ +(?:-\w, )?(--[a-z-]+) [A-Z]{2}/gm;
// The trees are in trees.test.ts. groupadd's own tests have the known bug of its --password.
const LEFT_OUT = /--root|--prefix|--selinux|groupadd --password/;

const SUBJECTS: readonly [program: Program, operands: string[], input?: string][] = [
  ['useradd', ['-M', 'added']],
  ['usermod', ['tuser']],
  ['groupadd', ['added']],
  ['groupmod', ['team']],
  ['gpasswd', ['team']],
  ['chage', ['tuser']],
  ['passwd', ['tuser']],
  ['chfn', ['tuser']],
  ['chsh', ['tuser']],
  ['chpasswd', [], 'tuser:secret\n'],
  ['chgpasswd', [], 'team:secret\n'],
];

/** Adds tuser and team, and gives the options that take a value, so that a new one is tested too. */
async function optionsOf(client: ShadowRole, program: Program) {
  await client.groupadd('team');
  await client.useradd('-M', 'tuser');
  const { stdout } = await client[program]('--help');
  const options = [...stdout.matchAll(TAKES_VALUE)].map(([, option]) => option!);
  expect(options).not.toEqual([]);
  return options.filter((option) => !LEFT_OUT.test(`${program} ${option}`));
}

for (const [program, operands, input = ''] of SUBJECTS) {
  describe(`each option of ${program}`, { tier: 2, requires: program }, () => {
    test('refuses an odd value whole, or keeps the files well-formed', async ({ client }) => {
      const options = await optionsOf(client, program);
      const { text: before } = await client.accounts();

      for (const args of options.flatMap((option) => VALUES.map((value) => [option, value]))) {
        const { exitCode, signal } = await client[program](...args, ...operands, { input, reject: false });

        const { text, problems } = await client.accounts();
        const changed = ALL_FILES.filter((file) => text[file] !== before[file]);
        expect({ args, signal, problems }).toEqual({ args, signal: null, problems: [] });
        if (exitCode !== 0) expect({ args, changed }).toEqual({ args, changed: [] });
        await Promise.all(changed.map((file) => client.fs.write(`/etc/${file}`, before[file]!)));
      }
    });

    const knownBug = ['chfn', 'chsh'].includes(program) ? [finding('name-taken-for-value', PATCHED)] : [];

    test('is refused when its value is missing', { knownBug }, async ({ client }) => {
      const options = await optionsOf(client, program);

      const changes = await client.changes(async () => {
        for (const option of options) {
          const result = await client[program](...operands, option, { input, reject: false });

          expect(result.stderr).toContain('requires an argument');
          expect(result.exitCode, option).toBeGreaterThan(0);
        }
      });

      expect(changes).toChangeOnly({});
    });
  });
}
