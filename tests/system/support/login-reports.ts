import type { KnownBug } from 'shadow-test-framework';
import { finding } from './known-bugs.ts';
import type { SessionCase } from './session-reports.ts';

/** How login's lines for syslog name the terminal. */
export const ON_TTY = " on '/dev/pts/N'";

/** An address for -h. It is only written down, and nothing is sent to it. */
export const FAR = '192.0.2.7';

/** What login gives when it lets alice in, after these lines. */
export const admitted = (...screen: (string | RegExp)[]) => ({
  stdout: [...screen, 'shell of alice'],
  audit: ['USER_LOGIN login acct=alice success'],
});

/** The settings of a table whose cases are `login -f alice` with a success. */
export const PREAUTHENTICATED = { terminal: true, args: ['-f', 'alice'], ...admitted() };

/** What login without PAM gives when its last try fails, for the reasons in `log`. */
export const turnedAway = (log: string[], screen: string[] = [], from = '') =>
  ({
    status: 1,
    stdout: [...screen, 'Login incorrect'],
    log: [...log, `REPEATED login failures${ON_TTY}${from && ` from '${from}'`}`],
    audit: [],
  }) satisfies Partial<SessionCase>;

/** For a rule of /etc/porttime that names one terminal or one user. */
export const lastNameDropped = (message: string): KnownBug =>
  finding('porttime-drops-last-name', '>=4.17.0 <4.18.0', { fixedBy: 'b8e26eb8', symptom: { message } });
