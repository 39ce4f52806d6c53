import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { Program } from 'shadow-test-framework';
import { finding, UNPATCHED } from '../support/users.ts';

const MANAGERS = ['useradd', 'usermod', 'userdel', 'groupadd', 'groupmod', 'groupdel'] as const;
const LATER_PREFIX = ['chage', 'passwd', 'chpasswd'] as const;
const ONLY_ROOT = [
  ...(['groupmems', 'gpasswd', 'chgpasswd', 'newusers', 'chfn', 'chsh', 'vipw', 'vigr'] as const),
  ...(['pwck', 'grpck', 'pwconv', 'pwunconv', 'grpconv', 'grpunconv', 'lastlog', 'faillog'] as const),
];

describe('a bad --root is refused by', { tier: 1 }, () => {
  for (const program of [...MANAGERS, ...LATER_PREFIX, ...ONLY_ROOT]) {
    const knownBug = program === 'groupmems' ? [finding('groupmems-lacks-root', '<4.17.0')] : [];
    // gpasswd's -R restricts a group.
    const short = program === 'gpasswd' ? '-Q' : '-R';

    test(program, { requires: program, knownBug }, async ({ client }) => {
      for (const [message, ...args] of [
        ['only absolute paths are supported', '--root', 'srv'],
        ['cannot access chroot directory /srv/missing', short, '/srv/missing'],
        ['Not a directory', '--root=/etc/passwd'],
        ['multiple --root options', short, '/srv', '--root', '/srv'],
      ]) {
        expect(await client[program](...args, { reject: false })).toExitWith(3, message);
      }
    });
  }
});

describe('a bad --prefix is refused by', { tier: 1 }, () => {
  const rows: [readonly Program[], string[]][] = [
    [MANAGERS, []],
    [LATER_PREFIX, ['>=4.14.0']],
  ];

  for (const [programs, versions] of rows) {
    for (const program of programs) {
      test(program, { requires: [program, ...versions] }, async ({ client }) => {
        for (const [message, ...args] of [
          ['prefix must be an absolute path', '--prefix', 'srv'],
          ['multiple --prefix options', '-P', '/srv', '--prefix=/srv'],
        ]) {
          expect(await client[program](...args, { reject: false })).toExitWith(3, message);
        }
      });
    }
  }
});

describe('the host is left alone when the tree is given as', { tier: 1, importance: 'critical' }, () => {
  const knownBug = finding('tree-option-ignored', UNPATCHED);

  for (const args of [['-R/srv/tree'], ['-P/srv/tree'], ['-rR', '/srv/tree'], ['--pref', '/srv/tree']]) {
    test(args.join(' '), { knownBug }, async ({ client }) => {
      const root = await client.createTree('/srv/tree');

      expect(await client.changes(() => client.useradd(...args, 'tuser'))).toChangeOnly({});
      expect((await client.accounts({ root })).user('tuser')).not.toBeNull();
    });
  }
});
