import { expect } from 'vitest';
import { CONTINUED } from '../../support/help-text.ts';
import type { Part } from '../../support/password-reports.ts';
import {
  caseOf,
  fileFaultsOf,
  flushes,
  FLUSHES_USERS,
  HASH_IN_PASSWD,
  help,
  NO_AGEING,
  NO_DEFAULT_AGEING,
  NO_SHADOW_ENTRY,
  ofAlice,
  onDay,
  testUnknownOption,
} from '../../support/password-reports.ts';
import { describeReports, USAGE } from '../../support/reports.ts';
import { addLines, dropFile, OLD_HASH, seed } from '../../support/seeded-accounts.ts';

const { held, unopenable, refused, unwritable, stuck } = fileFaultsOf('pwck');
const FILES = ['passwd', 'shadow'] as const;
const INVALID = { passwd: 'invalid password file entry', shadow: 'invalid shadow password file entry' };
const UPDATED = 'pwck: the files have been updated';

/** The file has a bad line, and pwck is told to delete it. The answer is not echoed, so `then` ends that line. */
const junkIn = (file: (typeof FILES)[number], then: string, logged: boolean): Part => ({
  given: (client) => addLines(client, { [file]: 'junk' }),
  stdout: [INVALID[file], `delete line 'junk'? ${then}`],
  log: logged ? [`delete ${file} line 'junk'`] : [],
});
const deletion = (file: (typeof FILES)[number], logged = true): Part => ({
  ...junkIn(file, UPDATED, logged),
  status: 2,
  changes: { [file]: { removedLines: ['junk'] } },
});
const addition = (then = ''): Part => ({
  stdout: ['no matching password file entry in /etc/shadow', `add user 'alice' in /etc/shadow? ${then}`],
});

testUnknownOption('pwck', 1, '-r', '-q');

describeReports(
  'pwck',
  'reports',
  { given: seed, args: ['-q'], options: { input: 'y\n', env: onDay(20_000) } },
  [
    caseOf(
      'its options',
      help('pwck [options] [passwd [shadow]]', [
        '-b, --badname',
        '-h, --help',
        '-q, --quiet',
        '-r, --read-only',
        CONTINUED,
        '-R, --root CHROOT_DIR',
        '-s, --sort',
      ]),
    ),
    { name: '-s with -r', args: ['-s', '-r'], status: 1, stderr: ['pwck: -s and -r are incompatible'] },
    {
      name: 'a third file',
      args: ['-r', '/etc/passwd', '/etc/shadow', '/etc/group'],
      status: 1,
      stderr: [USAGE],
    },
    { name: 'nothing about good files' },
    { name: 'nothing about good files under -e, as under -q', args: ['-e'] },
    { name: 'nothing about a host without shadow', given: (client) => dropFile(client, 'shadow') },
    caseOf(
      'nothing under -r, takes no lock and flushes no cache',
      { given: held('passwd').given },
      flushes(),
      {
        args: ['-q', '-r'],
      },
    ),
    caseOf('a repair, and has the caches flushed', deletion('passwd'), FLUSHES_USERS),
    ...FILES.flatMap((file) => [
      caseOf(`a held lock on ${file}`, held(file), { status: 4 }),
      caseOf(`that ${file} cannot be sorted`, {
        args: ['-s'],
        failing: file === 'passwd' ? 'pw_sort' : 'spw_sort',
        status: 6,
        stderr: [`pwck: cannot sort entries in /etc/${file}`],
      }),
      caseOf(`a new entry that ${file} refuses`, NO_SHADOW_ENTRY, addition(), refused(file), { status: 5 }),
      // Trouble with files that the caller names is not for the system's log.
      ...[true, false].flatMap((logged) => {
        const which = `${file}${logged ? '' : ', if that is named, without logging it'}`;
        const args: Part = { args: logged ? ['-q'] : ['-q', '/etc/passwd', '/etc/shadow'] };
        return [
          caseOf(`a line deleted from ${which}`, args, deletion(file, logged)),
          caseOf(`a failure to open ${which}`, args, unopenable(file, { logged }), { status: 3 }),
          caseOf(
            `a failure to write ${which}`,
            args,
            junkIn(file, '', logged),
            unwritable(file, { logged }),
            { status: 5 },
          ),
          caseOf(`a failure to unlock ${which}`, args, stuck(file, { logged })),
          caseOf(
            `a second failure, to unlock ${which}`,
            args,
            unopenable('shadow', { logged }),
            stuck(file, { logged }),
            {
              status: 3,
            },
          ),
        ];
      }),
    ]),
    caseOf(
      'a new entry without ageing',
      HASH_IN_PASSWD,
      NO_SHADOW_ENTRY,
      NO_DEFAULT_AGEING,
      addition(UPDATED),
      {
        options: { input: 'y\n', env: onDay(0) },
        status: 2,
        changes: {
          passwd: ofAlice({ password: 'x' }),
          shadow: { added: [{ name: 'alice', password: OLD_HASH, ...NO_AGEING }] },
        },
        also: async (client) =>
          expect(await client.fs.read('/etc/shadow')).toContain(`alice:${OLD_HASH}:::::::\n`),
      },
    ),
    caseOf('a new entry with the default ageing', NO_SHADOW_ENTRY, addition(UPDATED), {
      requires: '<4.20.0',
      given: (client) => client.loginDefs.set({ PASS_MIN_DAYS: 2, PASS_MAX_DAYS: 30, PASS_WARN_AGE: 4 }),
      status: 2,
      changes: {
        shadow: { added: [{ name: 'alice', lastChange: 20_000, minDays: 2, maxDays: 30, warnDays: 4 }] },
      },
    }),
  ],
);
