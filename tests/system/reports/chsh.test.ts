import type { ShadowRole } from 'shadow-test-framework';
import type { Part } from '../support/password-reports.ts';
import {
  after,
  caseOf,
  fileFaultsOf,
  FLUSHES_USERS,
  formFailures,
  help,
  ofAlice,
  SELINUX_DENIES,
  testUnknownOption,
  withClosedInput,
  withoutPassword,
} from '../support/password-reports.ts';
import { writePamStack } from '../support/passwords.ts';
import { describeReports, USAGE } from '../support/reports.ts';
import { replaceEntry, seed } from '../support/seeded-accounts.ts';

async function prepare(client: ShadowRole) {
  await seed(client);
  await client.run('cd /srv && touch good unlisted plain && chmod 755 good unlisted');
  await client.fs.write('/etc/shells', '/bin/sh\n/srv/good\n/srv/plain\n/srv/missing\n');
  await client.loginDefs.unset('CHSH_AUTH');
  await writePamStack(client, 'chsh', 'auth required pam_permit.so', 'account required pam_permit.so');
}

const GOOD = ['-s', '/srv/good', 'alice'];
const becomes = (shell: string): Part => ({
  log: [`changed user 'alice' shell to '${shell}'`],
  changes: { passwd: ofAlice({ shell }) },
});
const sets = (shell: string): Part => ({ args: ['-s', shell, 'alice'] });
const forbidden = (name: string): Part => ({
  status: 1,
  stderr: [`You may not change the shell for '${name}'.`],
  log: [`can't change shell for '${name}'`],
});
const SET = becomes('/srv/good');
/** Each shell, and the second warning that root gets. */
const INVALID = [
  ['/srv/unlisted', []],
  ['/srv/plain', ['chsh: Warning: /srv/plain is not executable']],
  ['/srv/missing', ['chsh: Warning: /srv/missing does not exist']],
  ['relative', ['chsh: Warning: relative does not exist']],
] as const;

testUnknownOption('chsh', 2, '-s', '', 'alice');

describeReports(
  'chsh',
  'reports',
  { given: prepare, args: GOOD, status: 1 },
  formFailures('chsh', '-s', '/srv/good'),
);

describeReports('chsh', 'reports', { given: prepare, args: GOOD }, [
  caseOf(
    'its options',
    help('chsh [options] [LOGIN]', ['-h, --help', '-R, --root CHROOT_DIR', '-s, --shell SHELL']),
  ),
  { name: 'a second name', args: [...GOOD, 'bob'], status: 2, stderr: [USAGE] },
  caseOf('a change, and has the caches flushed', SET, FLUSHES_USERS),
  caseOf('a change under a low limit on file size', SET, after('ulimit -S -f 0', ['chsh', ...GOOD])),
  caseOf('a change with standard input closed', SET, withClosedInput('chsh', ...GOOD)),
  caseOf('a change to no shell', sets(''), becomes('')),
  caseOf('a change in its form', SET, {
    args: ['alice'],
    options: { input: '/srv/good\n' },
    stdout: [
      'Changing the login shell for alice',
      'Enter the new value, or press ENTER for the default',
      '\tLogin Shell [/bin/sh]:',
    ],
  }),
  caseOf('a lock that stays', fileFaultsOf('chsh').stuck('passwd'), SET),
  caseOf('a denial by SELinux', SELINUX_DENIES, forbidden('alice')),
  caseOf('a comma in the shell', sets('/a,b'), { status: 1, stderr: ['chsh: Invalid entry: /a,b'] }),
  ...INVALID.map(([shell, more]) =>
    caseOf(`to root that ${shell} is invalid, and takes it`, sets(shell), becomes(shell), {
      stderr: [`chsh: Warning: ${shell} is an invalid shell`, ...more],
    }),
  ),
]);

const RESTRICTED: Part = {
  given: (client) => replaceEntry(client, 'passwd', 'alice:x:5001:5001:Alice:/home/alice:/srv/unlisted'),
};

describeReports('chsh', 'run by a user', { given: prepare, args: GOOD, options: { user: 'alice' } }, [
  caseOf('changes their own shell when no user is named', { args: ['-s', '/srv/good'] }, SET),
  caseOf('needs no password where there is none', withoutPassword('chsh'), SET),
  caseOf("refuses another user's account", { args: ['-s', '/srv/good', 'bob'] }, forbidden('bob')),
  caseOf('does not let them leave a restricted shell', RESTRICTED, forbidden('alice')),
  caseOf('leaves it to root to lift a restricted shell', RESTRICTED, { options: {} }, SET),
  ...INVALID.map(([shell]) =>
    caseOf(`refuses ${shell}`, sets(shell), { status: 1, stderr: [`chsh: ${shell} is an invalid shell`] }),
  ),
]);
