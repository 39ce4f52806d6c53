import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { Program } from 'shadow-test-framework';
import { finding } from '../support/users.ts';

const UNKNOWN = ['--no-such-option'];
const TOO_MANY = ['root', 'root', 'root'];

/** Programs with the same status for a bad command line, and the lines that they must refuse. */
const SYNTAX: readonly [programs: Program[], status: number, lines: string[][]][] = [
  [['useradd', 'usermod', 'userdel', 'groupadd', 'groupmod', 'groupdel'], 2, [UNKNOWN, [], TOO_MANY]],
  [['gpasswd', 'chage', 'expiry'], 2, [UNKNOWN, [], TOO_MANY]],
  [['chsh', 'pwconv', 'pwunconv', 'grpconv', 'grpunconv', 'vipw', 'vigr'], 2, [UNKNOWN, TOO_MANY]],
  [['chpasswd', 'chgpasswd', 'chfn', 'faillog', 'su'], 2, [UNKNOWN]],
  [['newusers', 'groupmems', 'pwck', 'grpck', 'lastlog'], 1, [UNKNOWN, TOO_MANY]],
  [['passwd'], 6, [UNKNOWN]],
  [['login', 'newgrp'], 1, [UNKNOWN]],
  [['sg', 'newuidmap', 'newgidmap'], 1, [UNKNOWN, []]],
  [['getsubids'], 1, [[]]],
];

const WITHOUT_HELP: readonly Program[] = ['login', 'newgrp', 'sg', 'newuidmap', 'newgidmap', 'getsubids'];

for (const [programs, status, lines] of SYNTAX) {
  for (const program of programs) {
    describe(program, { tier: 1, importance: 'low', requires: program }, () => {
      test('answers a bad command line with its usage', async ({ client }) => {
        for (const args of lines) {
          const attempt = await client.attempt(() => client[program](...args));

          expect(attempt).toBeRefused(status);
          expect(attempt.result.stderr).toMatch(new RegExp(`^usage: ${program} `, 'im'));
        }
      });

      if (WITHOUT_HELP.includes(program)) return;
      const knownBug = program.startsWith('vi') ? [finding('vipw-help-split', '<4.19.3')] : [];

      test('prints its help to standard output', { knownBug }, async ({ client }) => {
        // chfn's -h sets the home phone.
        const short = await client[program](program === 'chfn' ? '-u' : '-h');
        const long = await client[program]('--help');

        expect(short.stdout).toBe(long.stdout);
        expect(long.stdout).toMatch(new RegExp(`^Usage: ${program} [^]*--help`));
        expect(long.stderr).toBe('');
      });
    });
  }
}
