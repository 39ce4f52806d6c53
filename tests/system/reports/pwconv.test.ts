import { expect } from 'vitest';
import type { Part } from '../support/password-reports.ts';
import {
  caseOf,
  fileFaultsOf,
  FLUSHES_USERS,
  HASH_IN_PASSWD,
  help,
  NO_AGEING,
  NO_DEFAULT_AGEING,
  NO_SHADOW_ENTRY,
  ofAlice,
  onDay,
  together,
} from '../support/password-reports.ts';
import { describeReports, USAGE } from '../support/reports.ts';
import { addLines, OLD_HASH, seed } from '../support/seeded-accounts.ts';

const { held, unopenable, doubled, unwritable, stuck } = fileFaultsOf('pwconv');
const passwd = ofAlice({ password: 'x' });
const shadow = ofAlice({ lastChange: 20_000 });
const CONVERTED: Part = { changes: { passwd, shadow } };
const FAILURE: Part = { status: 3 };

describeReports(
  'pwconv',
  'reports',
  together({ given: seed }, HASH_IN_PASSWD, { options: { env: onDay(20_000) } }),
  [
    caseOf('its options', help('pwconv [options]', ['-h, --help', '-R, --root CHROOT_DIR'])),
    { name: 'an argument', args: ['alice'], status: 2, stderr: [USAGE] },
    caseOf('nothing of a success, and has the caches flushed', CONVERTED, FLUSHES_USERS),
    caseOf('nothing of a success, and hides the hashes in the backup', CONVERTED, {
      also: async (client) => expect(await client.fs.stat('/etc/passwd-')).toBeFile({ mode: 0o600 }),
    }),
    caseOf('that it cannot hide them', CONVERTED, {
      failing: { function: 'chmod', argument: '/etc/passwd-' },
      stderr: ['pwconv: failed to change the mode of /etc/passwd- to 0600'],
      log: ['failed to change the mode of /etc/passwd- to 0600'],
    }),
    {
      name: 'nothing where there is no backup to hide',
      given: async (client) => {
        await client.pwconv();
        await client.fs.rm('/etc/passwd-');
      },
    },
    caseOf('nothing of a new entry without ageing', NO_SHADOW_ENTRY, NO_DEFAULT_AGEING, {
      options: { env: onDay(0) },
      changes: { passwd, shadow: { added: [{ name: 'alice', password: OLD_HASH, ...NO_AGEING }] } },
      also: async (client) =>
        expect(await client.fs.read('/etc/shadow')).toContain(`alice:${OLD_HASH}:::::::\n`),
    }),
    {
      name: 'nothing of the removal of several users in a row',
      given: (client) => addLines(client, { shadow: ['gone1:*:::::::', 'gone2:*:::::::', 'gone3:*:::::::'] }),
      changes: { passwd, shadow: { ...shadow, removed: ['gone1', 'gone2', 'gone3'] } },
    },
    caseOf('two entries of a user who is gone', FAILURE, {
      given: (client) => addLines(client, { shadow: ['gone:*:::::::', 'gone:*:::::::'] }),
      stderr: [
        "Multiple entries named 'gone' in /etc/shadow. Please fix this with pwck or grpck.",
        "pwconv: cannot remove entry 'gone' from /etc/shadow",
      ],
    }),
    ...(['passwd', 'shadow'] as const).flatMap((file) => [
      caseOf(`a held lock on ${file}`, held(file), { status: 5 }),
      caseOf(`that ${file} cannot be opened`, unopenable(file), { status: file === 'passwd' ? 4 : 3 }),
      caseOf(`two entries in ${file}`, doubled(file), FAILURE),
      caseOf(`a lock on ${file} that stays`, stuck(file), CONVERTED),
      caseOf(`a lock on ${file} that stays after a failure`, doubled('shadow'), stuck(file), FAILURE),
    ]),
    caseOf('that shadow cannot be written', unwritable('shadow'), FAILURE),
    caseOf('that passwd cannot be written', unwritable('passwd'), FAILURE, { changes: { shadow } }),
  ],
);
