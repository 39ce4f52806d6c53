import { expect } from 'vitest';
import type { Part } from '../../support/password-reports.ts';
import {
  caseOf,
  fileFaultsOf,
  FLUSHES_USERS,
  HASH_IN_PASSWD,
  NO_AGEING,
  NO_DEFAULT_AGEING,
  NO_SHADOW_ENTRY,
  ofAlice,
  onDay,
  SELINUX_DENIES,
} from '../../support/password-reports.ts';
import { HASH, writePamStack } from '../../support/passwords.ts';
import { describeReports } from '../../support/reports.ts';
import { dropFile, seed } from '../../support/seeded-accounts.ts';

const { held, unopenable, doubled, unwritable, stuck } = fileFaultsOf('chpasswd');
const ALICE = `alice:${HASH}\n`;
const reading = (input: string, day = 20_000): Part => ({ options: { input, env: onDay(day) } });
const shadow = ofAlice({ password: HASH, lastChange: 20_000 });
const passwd = ofAlice({ password: HASH });
const FAILURE: Part = { status: 1 };
const IGNORED: Part = { status: 1, stderr: ['chpasswd: error detected, changes ignored'] };
const says = (...lines: string[]): Part => ({ stderr: lines.map((line) => `chpasswd: ${line}`) });
const LONG = `bob:${'x'.repeat(20_000)}\n`;

describeReports('chpasswd', '-e reports', { given: seed, args: ['-e'], ...reading(ALICE) }, [
  caseOf('nothing of a change, and has the caches flushed', { changes: { shadow } }, FLUSHES_USERS),
  caseOf('nothing of a last line without its newline', reading(ALICE.trim()), { changes: { shadow } }),
  caseOf('nothing of a change to both hashes', HASH_IN_PASSWD, { changes: { passwd, shadow } }),
  caseOf('nothing of a change in passwd alone', HASH_IN_PASSWD, NO_SHADOW_ENTRY, { changes: { passwd } }),
  { name: 'nothing without shadow', given: (client) => dropFile(client, 'shadow'), changes: { passwd } },
  caseOf('nothing of a new entry without ageing', NO_SHADOW_ENTRY, NO_DEFAULT_AGEING, reading(ALICE, 0), {
    changes: { shadow: { added: [{ name: 'alice', password: HASH, ...NO_AGEING }] } },
    also: async (client) => expect(await client.fs.read('/etc/shadow')).toContain(`alice:${HASH}:::::::\n`),
  }),
  caseOf('nothing of a new entry with the default ageing', NO_SHADOW_ENTRY, {
    requires: '<4.20.0',
    given: (client) => client.loginDefs.set({ PASS_MIN_DAYS: 2, PASS_MAX_DAYS: 30, PASS_WARN_AGE: 4 }),
    changes: {
      shadow: { added: [{ name: 'alice', lastChange: 20_000, minDays: 2, maxDays: 30, warnDays: 4 }] },
    },
  }),
  {
    name: 'a SOURCE_DATE_EPOCH that is no number, and goes by the clock',
    options: { input: ALICE, env: { SOURCE_DATE_EPOCH: 'soon' } },
    stderr: [/^Environment variable \$SOURCE_DATE_EPOCH: .*soon/],
    changes: { shadow: ofAlice({ password: HASH, lastChange: expect.any(Number) }) },
    also: async (client) =>
      expect((await client.accounts()).shadow('alice')).toHaveFields({ lastChange: await client.today() }),
  },
  caseOf('an overlong line', reading(LONG + ALICE), says('line 1: line too long'), IGNORED),
  caseOf(
    'a line without a password',
    reading(`${ALICE}bob\n`),
    says('line 2: missing new password'),
    IGNORED,
  ),
  caseOf('an unknown user', reading(`ghost:${HASH}\n`), says("line 1: user 'ghost' does not exist"), IGNORED),
  caseOf(
    'each bad line by its number',
    reading(`${LONG}bob\nghost:${HASH}\n`),
    says('line 1: line too long', 'line 2: missing new password', "line 3: user 'ghost' does not exist"),
    IGNORED,
  ),
  ...(['passwd', 'shadow'] as const).flatMap((file) => [
    caseOf(`a held lock on ${file}`, held(file), FAILURE),
    caseOf(`that ${file} cannot be opened`, unopenable(file), FAILURE),
    caseOf(`two entries in ${file}`, HASH_IN_PASSWD, doubled(file, 'line 1: '), IGNORED),
    caseOf(`a lock on ${file} that stays`, stuck(file), { changes: { shadow } }),
    caseOf(
      `a lock on ${file} that stays after a failure`,
      doubled('shadow', 'line 1: '),
      IGNORED,
      stuck(file),
    ),
  ]),
  caseOf(
    'only the first fault of a line',
    HASH_IN_PASSWD,
    { given: doubled('passwd').given },
    doubled('shadow', 'line 1: '),
    IGNORED,
  ),
  caseOf('that shadow cannot be written', unwritable('shadow'), FAILURE),
  caseOf('that passwd cannot be written', HASH_IN_PASSWD, NO_SHADOW_ENTRY, unwritable('passwd'), FAILURE),
  caseOf('a denial by SELinux by its status', SELINUX_DENIES),
]);

const stackOf = (verdict: 'permit' | 'deny'): Part => ({
  given: (client) => writePamStack(client, 'chpasswd', `password required pam_${verdict}.so`),
});
const NOT_CHANGED = 'chpasswd: (line 1, user alice) password not changed';

describeReports(
  'chpasswd',
  'with PAM reports',
  { given: seed, requires: 'pam:chpasswd', ...reading('alice:a\n') },
  [
    caseOf(
      'nothing of a success, and needs no lock',
      stackOf('permit'),
      { given: held('passwd').given },
      FLUSHES_USERS,
    ),
    caseOf('a refusal', stackOf('deny'), FAILURE, {
      stderr: [
        'chpasswd: (user alice) pam_chauthtok() failed, error:',
        'Authentication token manipulation error',
        NOT_CHANGED,
      ],
    }),
    caseOf('that PAM cannot start', FAILURE, {
      failing: 'pam_start',
      stderr: ['chpasswd: (user alice) pam_start failure 4', NOT_CHANGED],
    }),
  ],
);
