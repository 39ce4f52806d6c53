import { LIVE_PID } from '../../support/file-faults.ts';
import type { Part } from '../../support/password-reports.ts';
import { aliceInShadow, caseOf, NO_SHADOW_ENTRY } from '../../support/password-reports.ts';
import { describeReports } from '../../support/reports.ts';
import { seed } from '../../support/seeded-accounts.ts';

type Dates = readonly [lastChange: string, expires: string, inactive: string, account: string];

function lists([lastChange, expires, inactive, account]: Dates, maximum: number, warning: number): Part {
  const stdout = [
    `Last password change\t\t\t\t\t: ${lastChange}`,
    `Password expires\t\t\t\t\t: ${expires}`,
    `Password inactive\t\t\t\t\t: ${inactive}`,
    `Account expires\t\t\t\t\t\t: ${account}`,
    'Minimum number of days between password change\t\t: -1',
    `Maximum number of days between password change\t\t: ${maximum}`,
    `Number of days of warning before password expires\t: ${warning}`,
  ];
  return { stdout, where: { '>=4.20.0': { stdout: stdout.filter((line) => !line.startsWith('Minimum')) } } };
}

const FORCED = 'password must be changed';
const SEEDED = lists(['2022-01-08', '2022-04-08', 'never', 'never'], 90, 7);

describeReports('chage', '-l lists', { given: seed, args: ['-i', '-l', 'alice'] }, [
  caseOf(
    'the earliest dates',
    aliceInShadow('*:1::0:0:0:0:'),
    lists(['1970-01-02', '1970-01-02', '1970-01-02', '1970-01-01'], 0, 0),
  ),
  caseOf('a forced change', aliceInShadow('*:0::90:7:14::'), lists([FORCED, FORCED, FORCED, 'never'], 90, 7)),
  caseOf(
    'no dates without a last change',
    aliceInShadow('*:::90:7:14::'),
    lists(['never', 'never', 'never', 'never'], 90, 7),
  ),
  caseOf(
    'no expiry without a maximum age',
    aliceInShadow('*:19000:::7:14::'),
    lists(['2022-01-08', 'never', 'never', 'never'], -1, 7),
  ),
  caseOf(
    'the dates for a maximum age of 9999 days',
    aliceInShadow('*:19732::9999:7:1::'),
    lists(['2024-01-10', '2051-05-27', '2051-05-28', 'never'], 9999, 7),
  ),
  caseOf(
    'the dates for a maximum age of 10000 days',
    aliceInShadow('*:19732::10000:7:1::'),
    lists(['2024-01-10', '2051-05-28', '2051-05-29', 'never'], 10_000, 7),
    {
      knownBug: {
        ticket: 'gh#887',
        versions: '<4.19.0',
        fixedBy: '1031f5a0',
        symptom: { message: /\+ +"Password expires.*: never",\n\+ +"Password inactive.*: never"/ },
      },
    },
  ),
  caseOf(
    'nothing for a user without an entry',
    NO_SHADOW_ENTRY,
    lists(['never', 'never', 'never', 'never'], -1, -1),
  ),
  caseOf('the dates while others hold the locks', SEEDED, {
    given: async (client) => {
      for (const file of ['passwd', 'shadow']) await client.fs.write(`/etc/${file}.lock`, LIVE_PID);
    },
  }),
  caseOf("a user's own dates", SEEDED, { options: { user: 'alice' } }),
  ...['gmtime_r', 'strftime'].map((failing) =>
    caseOf(
      `a date that is beyond ${failing} as the future`,
      { failing },
      lists(['future', '2022-04-08', 'never', 'never'], 90, 7),
    ),
  ),
]);
