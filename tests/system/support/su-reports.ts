import { SECRET, type SessionCase } from './session-reports.ts';

/** su runs below a shell, as it does for a person. */
export const ON_TERMINAL = { terminal: true, through: '"$@"; exit', defs: { SYSLOG_SU_ENAB: 'yes' } };

/** What su gives when `caller` becomes `user`, after the lines of `screen`. */
export const became = (caller: string, user: string, screen: string[] = [], tty = '/dev/pts/N') =>
  ({
    stdout: [...screen, `shell of ${user}`],
    log: [`Successful su for ${user} by ${caller}`, `+ ${tty} ${caller}:${user}`],
    audit: [`USER_ROLE_CHANGE su acct=${caller} success`],
  }) satisfies Partial<SessionCase>;

/** What su gives when it refuses, for the reasons in `log`. */
export const refused = (caller: string, user: string, stdout: string[], ...log: string[]) =>
  ({
    status: 1,
    stdout,
    log: [...log, `FAILED su for ${user} by ${caller}`, `- /dev/pts/N ${caller}:${user || '???'}`],
    audit: [`USER_ROLE_CHANGE su acct=${caller} failure`],
  }) satisfies Partial<SessionCase>;

/** The settings of a table in which root becomes alice. */
export const ROOT_TO_ALICE = { ...ON_TERMINAL, args: ['alice'], ...became('root', 'alice') };

/** The settings of a table in which alice becomes bob, with his password. */
export const ALICE_TO_BOB = {
  ...ON_TERMINAL,
  args: ['bob'],
  options: { user: 'alice' },
  answers: [SECRET],
  ...became('alice', 'bob', ['Password: ']),
};

/** What su gives when it has let root through to alice, and then cannot go on. */
export const brokeOff = (stdout: string[], ...log: string[]) =>
  ({ status: 1, stdout, log: [...ROOT_TO_ALICE.log, ...log], audit: [] }) satisfies Partial<SessionCase>;
