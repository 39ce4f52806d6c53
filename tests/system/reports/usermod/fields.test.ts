import type { ShadowRole } from 'shadow-test-framework';
import { inPasswd, inShadow, step } from '../../support/alice.ts';
import { type Case, describeReports } from '../../support/reports.ts';
import { seed } from '../../support/seeded-accounts.ts';
import { NEW_COMMENT, NEW_GID, newHome, newUid } from './steps.ts';

function shellCase(name: string, shell: string, given?: (client: ShadowRole) => Promise<unknown>): Case {
  return {
    name,
    ...(given && { given }),
    args: ['-s', shell, 'alice'],
    log: [`change user 'alice' shell from '/bin/sh' to '${shell}'`],
    audit: [step('changing-shell')],
    changes: inPasswd({ shell }),
  };
}

function doubtfulShell(...parts: Parameters<typeof shellCase>): Case {
  return {
    ...shellCase(...parts),
    stderr: [`usermod: Warning: missing or non-executable shell '${parts[1]}'`],
  };
}

describeReports('usermod', 'reports', { given: seed }, [
  { name: 'a new comment', args: ['-c', 'New', 'alice'], ...NEW_COMMENT },
  { name: 'a new primary group', args: ['-g', 'crew', 'alice'], ...NEW_GID },
  { name: 'a new UID', args: ['-u', 7000, 'alice'], ...newUid(7000) },
  { name: 'a shared UID', args: ['-o', '-u', 5002, 'alice'], ...newUid(5002) },
  ...['/srv/new', '/', ''].map((home) => ({
    name: `the home '${home}'`,
    args: ['-d', home, 'alice'],
    ...newHome(home),
  })),
  ...['/srv/new/', '//'].map((home) => ({
    name: `the home '${home}', and stores it without its last slash`,
    args: ['-d', home, 'alice'],
    ...newHome(home),
    changes: inPasswd({ home: home.slice(0, -1) }),
  })),
  shellCase('a new shell', '/bin/false'),
  shellCase('an empty shell', ''),
  shellCase('the shell of a subsystem', '*login'),
  shellCase('/sbin/nologin, even if it is missing', '/sbin/nologin', (client) =>
    client.fs.rm('/sbin/nologin'),
  ),
  doubtfulShell('a missing shell', '/srv/shell'),
  doubtfulShell('a shell that is a folder', '/srv/shell', (client) => client.fs.mkdir('/srv/shell')),
  doubtfulShell('a shell that is not executable', '/srv/shell', (client) => client.fs.touch('/srv/shell')),
  ...[0, 5].map((inactiveDays) => ({
    name: `${inactiveDays} inactive days`,
    args: ['-f', inactiveDays, 'alice'],
    log: [`change user 'alice' inactive from '-1' to '${inactiveDays}'`],
    audit: [step('changing-inactive-days')],
    changes: inShadow({ inactiveDays }),
  })),
  {
    name: 'the end of a limit on inactive days',
    args: ['-f', -1, 'bob'],
    log: ["change user 'bob' inactive from '14' to '-1'"],
    audit: [step('changing-inactive-days', 'bob', 5002)],
    changes: { shadow: { changed: { bob: { inactiveDays: null } } } },
  },
  {
    name: 'a date of expiry',
    args: ['-e', '2030-06-15', 'alice'],
    log: ["change user 'alice' expiration from 'never' to '2030-06-15'"],
    audit: [step('changing-expiration-date')],
    changes: inShadow({ expire: 22_080 }),
  },
  {
    name: 'the end of a date of expiry',
    args: ['-e', -1, 'bob'],
    log: ["change user 'bob' expiration from '2038-06-13' to 'never'"],
    audit: [step('changing-expiration-date', 'bob', 5002)],
    changes: { shadow: { changed: { bob: { expire: null } } } },
  },
]);
