import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';
import { CONTINUED, helpText } from '../../support/help-text.ts';
import { daysAgo, namesIn } from '../../support/login-records.ts';
import { type Case, describeReports, type Line, USAGE } from '../../support/reports.ts';
import { FAILLOG, type FailRecord, recordFailures } from './records.ts';

const COMMON = { given: recordFailures, options: { env: { TZ: 'UTC0' } } };
const HEADING = ['Login       Failures Maximum Latest                   On', ''];
const NOON = '01/10/24 12:00:00 +0000  tty7';
const DAN = 'dan             0        0   01/01/70 00:00:00 +0000';
const usual = (name: string) => `${name.padEnd(9)}       3        2   ${NOON} [30s lock]`;

function lists(options: string, ...names: string[]): Case {
  return {
    name: `${names.join(', ') || 'nobody'} for '${options}'`,
    args: options.split(' ').filter(Boolean),
    stdout:
      names.length > 0 ? [...HEADING, ...names.map((name) => (name === 'dan' ? DAN : usual(name)))] : [],
  };
}

describeReports('faillog', 'lists', COMMON, [
  lists('', 'root', 'ann', 'bob', 'cat'),
  lists('-u bob', 'bob'),
  lists('-u dan', 'dan'),
  lists('-u 504'),
  lists('-u 501-502', 'ann', 'bob'),
  lists('-u 502-', 'bob', 'cat'),
  lists('-u 0-', 'root', 'ann', 'bob', 'cat'),
  lists('-u -502', 'root', 'ann', 'bob'),
  lists('-a -u 503-506', 'cat', 'dan'),
  lists('-t 1'),
]);

function prints(name: string, record: Partial<FailRecord>, line: Line): Case {
  return { name, given: (client) => recordFailures(client, record), stdout: [...HEADING, line] };
}

const CENTURY = 100 * 365 * 86_400;

describeReports('faillog', 'prints', { options: COMMON.options, args: ['-u', 'ann'] }, [
  prints('no lock if there is none', { lock: 0 }, `ann             3        2   ${NOON}`),
  prints('a lock of one second', { lock: 1 }, `ann             3        2   ${NOON} [1s lock]`),
  prints('what is left of a lock', { failures: 1, lock: CENTURY }, /^ann +1 +2 .* tty7 \[\d{10}s left\]$/),
  prints(
    'the length of a lock that no failure has started',
    { failures: 0, lock: CENTURY },
    `ann             0        2   ${NOON} [${CENTURY}s lock]`,
  ),
  {
    name: 'the last record of the file',
    given: (client) =>
      recordFailures(client).then(() => client.fs.append('/etc/passwd', 'eve:x:504:504::/:\n')),
    args: ['-u', 'eve'],
    stdout: [...HEADING, usual('eve')],
  },
  {
    name: 'the failures of the last days',
    given: async (client) => recordFailures(client, { time: BigInt(await daysAgo(client, 3)) }),
    args: ['-t', 4],
    stdout: [...HEADING, /^ann /],
  },
  {
    name: 'a warning in place of an impossible time',
    given: (client) => recordFailures(client, { time: 2n ** 62n }),
    stdout: HEADING,
    stderr: ['Cannot read time from faillog.'],
  },
]);

test(
  'faillog lists the others past a record that it cannot read',
  { tier: 2, requires: ['faillog', 'source', '>=4.17.0'] },
  async ({ client }) => {
    await recordFailures(client);

    const { value } = await client.functions.during({ function: 'fread', nth: 2 }, () =>
      client.faillog('-u', '501-503', { reject: false }),
    );

    expect(namesIn(value)).toEqual(['ann', 'cat']);
    expect(value.stderr).toBe('faillog: Failed to get the entry for UID 502\n');
  },
);

function refuses(options: string, status: number, ...stderr: Line[]): Case {
  return { name: `what is wrong with ${options}`, args: options.split(' '), status, stderr };
}

describeReports('faillog', 'explains', COMMON, [
  {
    name: 'each of its options',
    args: ['--help'],
    stdout: helpText('faillog [options]', [
      '-a, --all',
      '-h, --help',
      '-l, --lock-secs SEC',
      '-m, --maximum MAX',
      '-r, --reset',
      '-R, --root CHROOT_DIR',
      '-t, --time DAYS',
      '-u, --user LOGIN/RANGE',
      CONTINUED,
      CONTINUED,
    ]),
  },
  refuses('ann', 1, 'faillog: unexpected argument: ann', USAGE),
  ...['-r', '-m 5', '-l 5'].map((option) => refuses(`-t 1 ${option}`, 2, USAGE)),
  ...['-l', '-m', '-t'].map((option) => refuses(`${option} x`, 3, "faillog: invalid numeric argument 'x'")),
  ...['ghost', '-', '5x', '5-x', '5-9x', '9-5'].map((range) =>
    refuses(`-u ${range}`, 3, `faillog: Unknown user or range: ${range}`),
  ),
  refuses('--root /srv/none', 3, /^faillog: .*\/srv\/none/),
  {
    name: 'a missing file',
    given: (client) => client.fs.rm(FAILLOG),
    status: 1,
    stderr: [`faillog: Cannot open ${FAILLOG}: No such file or directory`],
  },
  {
    name: 'a file of unknown size',
    failing: 'fstat',
    status: 1,
    stderr: [`faillog: Cannot get the size of ${FAILLOG}`],
  },
]);
