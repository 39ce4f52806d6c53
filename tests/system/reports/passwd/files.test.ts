import { expect } from 'vitest';
import type { Part } from '../../support/password-reports.ts';
import {
  CANNOT_BECOME_ROOT,
  caseOf,
  fileFaultsOf,
  HASH_IN_PASSWD,
  NO_SHADOW_ENTRY,
  ofAlice,
  onDay,
} from '../../support/password-reports.ts';
import { NEW_PASSWORD } from '../../support/passwords.ts';
import { describeReports } from '../../support/reports.ts';
import { dropFile, seed } from '../../support/seeded-accounts.ts';

const NO_SHADOW: Part = { given: (client) => dropFile(client, 'shadow') };
const OUT_OF_MEMORY: Part = { status: 3, stderr: ['passwd: out of memory'] };
const { held, unopenable } = fileFaultsOf('passwd');

describeReports('passwd', '-l reports', { given: seed, args: ['-l', 'alice'] }, [
  caseOf('that it cannot become root', CANNOT_BECOME_ROOT),
  caseOf('a held lock on shadow', held('shadow'), { status: 5 }),
  caseOf('a held lock on passwd', NO_SHADOW, held('passwd'), { status: 5 }),
  caseOf('that shadow cannot be opened', unopenable('shadow', { logged: true }), { status: 3 }),
  caseOf('that passwd cannot be opened', NO_SHADOW_ENTRY, unopenable('passwd', { logged: true }), {
    status: 4,
  }),
  caseOf('a user whom only NSS knows', NO_SHADOW_ENTRY, {
    failing: 'pw_locate',
    status: 1,
    stderr: ["passwd: user 'alice' does not exist in /etc/passwd"],
  }),
  // Each entry that is looked up or read is copied too, so the files are cut down to make the count certain.
  caseOf('a lack of memory for shadow', OUT_OF_MEMORY, {
    given: (client) => client.fs.write('/etc/shadow', 'alice:*:::::::\n'),
    failing: { function: '__spw_dup', nth: 2 },
  }),
  caseOf('a lack of memory for passwd', NO_SHADOW, OUT_OF_MEMORY, {
    given: (client) => client.fs.write('/etc/passwd', 'root:*:0:0::/root:/bin/sh\nalice:*:5001:5001:::\n'),
    failing: { function: '__pw_dup', nth: 5 },
  }),
]);

// Under a prefix passwd stores a new password itself, even if it is built with PAM.
const { doubled, unwritable, stuck } = fileFaultsOf('passwd', '/.//etc');
const NEW_PASSWORD_SET: Part = {
  given: async (client) => {
    await seed(client);
    await client.loginDefs.set({ ENCRYPT_METHOD: 'SHA256' });
  },
  args: ['--prefix', '/.', '--quiet', '--stdin', 'alice'],
  options: { input: `${NEW_PASSWORD}\n`, env: onDay(20_000) },
};
const password = expect.stringMatching(/^\$5\$/);
const LOGGED: Part = { log: ["password for 'alice' changed by 'root'"] };
const IN_SHADOW: Part = { ...LOGGED, changes: { shadow: ofAlice({ password, lastChange: 20_000 }) } };
const IN_PASSWD: Part = { ...LOGGED, changes: { passwd: ofAlice({ password }) } };
const FAILURE: Part = { status: 3 };

describeReports('passwd', 'storing a password reports', NEW_PASSWORD_SET, [
  caseOf('a success in shadow', IN_SHADOW),
  caseOf('a success in passwd', HASH_IN_PASSWD, NO_SHADOW_ENTRY, IN_PASSWD),
  caseOf('a success without shadow', HASH_IN_PASSWD, NO_SHADOW, IN_PASSWD),
  caseOf('two entries in shadow', doubled('shadow'), FAILURE),
  caseOf('two entries in passwd', NO_SHADOW, doubled('passwd'), FAILURE),
  caseOf('that shadow cannot be written', unwritable('shadow'), FAILURE),
  caseOf('that passwd cannot be written', NO_SHADOW_ENTRY, unwritable('passwd'), FAILURE),
  caseOf('a lock on shadow that stays', stuck('shadow'), IN_SHADOW),
  caseOf('a lock on passwd that stays', NO_SHADOW, stuck('passwd'), IN_PASSWD),
  caseOf('a lock on shadow that stays after a change to passwd', NO_SHADOW_ENTRY, stuck('shadow'), IN_PASSWD),
  caseOf('a lock on shadow that stays after a failure', doubled('shadow'), stuck('shadow'), FAILURE),
  caseOf(
    'a lock on passwd that stays after a failure',
    NO_SHADOW,
    doubled('passwd'),
    stuck('passwd'),
    FAILURE,
  ),
]);
