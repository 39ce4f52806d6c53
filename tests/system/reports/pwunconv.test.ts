import type { ShadowRole } from 'shadow-test-framework';
import type { Part } from '../support/password-reports.ts';
import { caseOf, fileFaultsOf, FLUSHES_USERS, help, ofAlice } from '../support/password-reports.ts';
import { describeReports, USAGE } from '../support/reports.ts';
import { dropFile, OLD_HASH, seed } from '../support/seeded-accounts.ts';

/** Only alice is in shadow, so that the change is the same on every host. */
async function prepare(client: ShadowRole) {
  await seed(client);
  await client.fs.write('/etc/shadow', `alice:${OLD_HASH}:19000::::::\n`);
}

const { held, unopenable, doubled, unwritable, stuck } = fileFaultsOf('pwunconv');
const passwd = ofAlice({ password: OLD_HASH });
const CONVERTED: Part = { changes: { passwd, shadow: { file: 'deleted' } } };
const FAILURE: Part = { status: 3 };

describeReports('pwunconv', 'reports', { given: prepare }, [
  caseOf('its options', help('pwunconv [options]', ['-h, --help', '-R, --root CHROOT_DIR'])),
  { name: 'an argument', args: ['alice'], status: 2, stderr: [USAGE] },
  caseOf('nothing of a success, and has the caches flushed', CONVERTED, FLUSHES_USERS),
  { name: 'nothing without shadow', given: (client) => dropFile(client, 'shadow') },
  ...(['passwd', 'shadow'] as const).flatMap((file) => [
    caseOf(`a held lock on ${file}`, held(file), { status: 5 }),
    caseOf(`that ${file} cannot be opened`, unopenable(file), { status: 1 }),
    caseOf(`a lock on ${file} that stays`, stuck(file), CONVERTED),
    caseOf(`a lock on ${file} that stays after a failure`, doubled('passwd'), stuck(file), FAILURE),
  ]),
  caseOf('two entries in passwd', doubled('passwd'), FAILURE),
  caseOf('that passwd cannot be written', unwritable('passwd'), FAILURE),
  caseOf('that shadow cannot be deleted', FAILURE, {
    failing: { function: 'unlink', argument: '/etc/shadow' },
    stderr: ['pwunconv: cannot delete /etc/shadow'],
    log: ['cannot delete /etc/shadow'],
    changes: { passwd },
  }),
]);
