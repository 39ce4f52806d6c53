import { CONTINUED } from '../support/help-text.ts';
import type { Part } from '../support/password-reports.ts';
import {
  after,
  aliceInShadow,
  caseOf,
  help,
  namelessCaller,
  NO_SHADOW_ENTRY,
  testUnknownOption,
} from '../support/password-reports.ts';
import { describeReports, USAGE } from '../support/reports.ts';
import { replaceEntry, seed } from '../support/seeded-accounts.ts';
import { installScript } from '../support/users.ts';

const CHOOSE = 'Your password has expired.  Choose a new password.';
const NO_PASSWD: Part = { given: (client) => client.fs.rm('/bin/passwd') };

/** A script stands in for the passwd that expiry starts. */
const passwdRuns = (script: string): Part => ({
  given: async (client) => {
    await client.fs.rm('/bin/passwd');
    await installScript(client, '/bin/passwd', script);
  },
  stdout: [CHOOSE],
});

testUnknownOption('expiry', 2, '-c');

describeReports('expiry', 'reports', { given: seed, options: { user: 'alice' } }, [
  caseOf('its options', help('expiry [options]', ['-c, --check', '-f, --force', CONTINUED, '-h, --help'])),
  {
    name: '-c with -f',
    args: ['-c', '-f'],
    status: 2,
    stderr: ['expiry: options -c and -f conflict', USAGE],
  },
  {
    name: 'an argument',
    args: ['-c', 'bob'],
    status: 2,
    stderr: ['expiry: unexpected argument: bob', USAGE],
  },
  caseOf('a caller without a name', namelessCaller('expiry'), { args: ['-c'], options: {}, status: 10 }),
  ...['-c', '-f'].map((option) =>
    caseOf(`nothing under ${option} without an entry`, NO_SHADOW_ENTRY, { args: [option] }),
  ),
  caseOf('a forced change', aliceInShadow('*:0::90:7:::'), {
    args: ['-c'],
    status: 1,
    stdout: ['You must change your password.'],
  }),
  {
    name: 'a password that expires today',
    given: async (client) =>
      replaceEntry(client, 'shadow', `alice:*:${(await client.today()) - 90}::90:7:::`),
    args: ['-c'],
    status: 1,
    stdout: ['Your password will expire today.'],
  },
]);

describeReports('expiry', '-f', { given: seed, args: ['-f'], options: { user: 'alice' } }, [
  caseOf('sends a user away whose minimum age is above the maximum', aliceInShadow('*:19000:91:90::::'), {
    status: 1,
    stdout: ['Your password has expired.  Contact the system administrator.'],
  }),
  caseOf('runs passwd as the user', passwdRuns('echo "$1 $(id -u)"'), { stdout: ['alice 5001'] }),
  caseOf('keeps unsafe variables from passwd', passwdRuns('echo "${ENV-none} ${SAFE-none}"'), {
    options: { user: 'alice', env: { ENV: '/srv/rc', SAFE: 'kept' } },
    stdout: ['none kept'],
  }),
  caseOf(
    'opens a closed standard input',
    { given: (client) => replaceEntry(client, 'shadow', 'root:*:0::::::') },
    passwdRuns('readlink /proc/$$/fd/0'),
    after('exec <&-', ['expiry', '-f']),
    { stdout: ['/dev/null'] },
  ),
  caseOf('fails if passwd does', passwdRuns('exit 3'), { status: 1 }),
  caseOf('fails without passwd', NO_PASSWD, {
    status: 1,
    stdout: [CHOOSE],
    stderr: ["Can't execute /bin/passwd"],
  }),
  { name: 'fails if it cannot fork', failing: 'fork', status: 1, stdout: [CHOOSE], stderr: ['fork'] },
  ...['HUP', 'INT', 'QUIT', 'TSTP'].map((signal) =>
    caseOf(`exits 10 on SIG${signal}`, passwdRuns(`kill -${signal} $PPID`), { status: 10 }),
  ),
]);
