// These hold a program to all that it prints and logs, so that a false report fails as a missing one does.
import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { blockCommit, blockOpen, LIVE_PID } from '../support/file-faults.ts';
import { dropFile, seed } from '../support/seeded-accounts.ts';

const PROGRAMS = [
  {
    argv: ['groupadd', '-g', '7000', 'band'],
    options: 'force gid help key non-unique password system root prefix users',
    done: 'new group: name=band, GID=7000',
    doneIn: {
      group: 'group added to /etc/group: name=band, GID=7000',
      gshadow: 'group added to /etc/gshadow: name=band',
    },
    failed: 'failed to add group band',
    failedIn: (file: string) => `failed to add group band to /etc/${file}`,
  },
  {
    argv: ['groupdel', 'team'],
    options: 'help root prefix force',
    done: "group 'team' removed",
    doneIn: {
      group: "group 'team' removed from /etc/group",
      gshadow: "group 'team' removed from /etc/gshadow",
    },
    failed: 'failed to remove group team',
    failedIn: (file: string) => `failed to remove group team from /etc/${file}`,
  },
] as const;

/** How a command ends, with every line that it prints and logs. */
async function reportOf(client: ShadowRole, argv: readonly [string, ...string[]]) {
  const { exitCode, stdout, stderr } = await client.exec(argv, { reject: false });
  // Some releases add the system's reason.
  const plain = (line: string) => line.replace(/(cannot open [\w/]+): .*/, '$1').trimEnd();
  const printed = (stdout + stderr).split('\n').slice(0, -1).map(plain);
  return { exitCode, printed, logged: (await client.syslog.messages(argv[0])).map(plain) };
}

for (const { argv, options, done, doneIn, failed, failedIn } of PROGRAMS) {
  const [program] = argv;

  describe(`all that ${program} reports`, { tier: 2, requires: ['syslog', 'gshadow'] }, () => {
    test('on success', async ({ client }) => {
      await seed(client);

      expect(await reportOf(client, argv)).toEqual({
        exitCode: 0,
        printed: [],
        logged: [doneIn.group, doneIn.gshadow, done],
      });
    });

    test('without gshadow', async ({ client }) => {
      await seed(client);
      await dropFile(client, 'gshadow');

      expect(await reportOf(client, argv)).toEqual({
        exitCode: 0,
        printed: [],
        logged: [doneIn.group, done],
      });
    });

    test.for(['group', 'gshadow'] as const)('when %s is locked', async (file, { client }) => {
      await seed(client);
      await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

      expect(await reportOf(client, argv)).toEqual({
        exitCode: 10,
        printed: [
          `${program}: lock /etc/${file}.lock already used by PID ${LIVE_PID}`,
          `${program}: cannot lock /etc/${file}; try again later.`,
        ],
        logged: [],
      });
    });

    test.for(['group', 'gshadow'] as const)('when %s cannot be opened', async (file, { client }) => {
      await seed(client);
      await blockOpen(client, file);

      expect(await reportOf(client, argv)).toEqual({
        exitCode: 10,
        printed: [`${program}: cannot open /etc/${file}`],
        logged: [`cannot open /etc/${file}`, failed],
      });
    });

    test.for([
      ['group', [failedIn('gshadow'), failedIn('group'), failed]],
      ['gshadow', [doneIn.group, failedIn('gshadow'), failed]],
    ] as const)('when %s cannot be written', async ([file, logged], { client }) => {
      await seed(client);
      await blockCommit(client, file);

      expect(await reportOf(client, argv)).toEqual({
        exitCode: 10,
        printed: [`${program}: failure while writing changes to /etc/${file}`],
        logged,
      });
    });

    test('when the only file cannot be written', async ({ client }) => {
      await seed(client);
      await dropFile(client, 'gshadow');
      await blockCommit(client, 'group');

      expect((await reportOf(client, argv)).logged).toEqual([failedIn('group'), failed]);
    });
  });

  test(`the help of ${program} explains each option`, { tier: 2, importance: 'low' }, async ({ client }) => {
    const { stdout } = await client[program]('--help');

    const explained = stdout.match(/(?<=^ +-\w, --)[\w-]+(?=.* {2,}\w)/gm);
    expect(explained).toEqual(expect.arrayContaining(options.split(' ')));
  });
}
