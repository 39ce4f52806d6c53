import { describeSessions } from '../support/session-reports.ts';

describeSessions(
  'nologin',
  'logs',
  { failing: 'getlogin', status: 1, stdout: ['This account is currently not available.'], levels: ['crit'] },
  [
    {
      name: 'an attempt without a terminal',
      log: ['nologin: Attempted login by UNKNOWN (UID: 0) on UNKNOWN'],
    },
    {
      name: "a user's attempt on a terminal",
      terminal: true,
      options: { user: 'alice' },
      log: ['nologin: Attempted login by UNKNOWN (UID: 5001) on /dev/pts/N'],
    },
  ],
);
