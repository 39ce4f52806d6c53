import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { Program } from 'shadow-test-framework';

/** Each would break an entry if it were stored unchecked. */
const VALUES = ['', 'a:b', 'a\nb', '4294967296'];
const TAKES_VALUE = /^ +(?:-\w, )?(--[a-z-]+) [A-Z]{2}/gm;
// The first two are in trees.test.ts, and the others need SELinux.
const LEFT_OUT = /root|prefix|selinux/;

const SUBJECTS: readonly [program: Program, operands: string[], input?: string][] = [
  ['useradd', ['added']],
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

describe('an odd or missing value is refused whole, or stored soundly, by every option of', { tier: 2 }, () => {
  for (const [program, operands, input = ''] of SUBJECTS) {
    test(program, { requires: program, timeout: 120_000 }, async ({ client }) => {
      await client.groupadd('team');
      await client.useradd('-M', 'tuser');
      const { stdout: help } = await client[program]('--help');
      const options = [...help.matchAll(TAKES_VALUE)].map((match) => match[1]!).filter((name) => !LEFT_OUT.test(name));
      const root = await client.createTree();
      const before = await client.accounts();

      expect(options).not.toEqual([]);
      for (const option of options) {
        for (const args of [...VALUES.map((value) => [option, value, ...operands]), [...operands, option]]) {
          const { exitCode, signal } = await client[program](...args, { input, reject: false });

          const { text, problems } = await client.accounts();
          const line = JSON.stringify(args);
          expect.soft(signal, line).toBeNull();
          expect.soft(problems, line).toEqual([]);
          if (args.at(-1) === option) expect.soft(exitCode, line).not.toBe(0);
          if (exitCode !== 0) expect.soft(text, line).toEqual(before.text);
          // Each command starts from the same accounts.
          if (JSON.stringify(text) !== JSON.stringify(before.text)) await client.run(`cd ${root}/etc && cp passwd group *shadow $(ls sub?id) /etc`);
        }
      }
    });
  }
});
