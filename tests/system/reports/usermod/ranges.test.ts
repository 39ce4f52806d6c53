import { NOT_MODIFIED, seedWithRanges } from '../../support/alice.ts';
import { type Case, describeReports } from '../../support/reports.ts';

const range = (start: number, count: number) => ({ owner: 'alice', start, count });

for (const [id, add, remove, status, other] of [
  ['uid', '-v', '-V', 16, 'subgid'],
  ['gid', '-w', '-W', 18, 'subuid'],
] as const) {
  const file = `sub${id}` as const;

  describeReports('usermod', `with ${file}`, { given: seedWithRanges, requires: 'subids' }, [
    {
      name: `adds each range of ${add}, without ${other}`,
      given: (client) => client.fs.rm(`/etc/${other}`),
      args: [add, '0900000-0900009', add, '910000-910000', 'alice'],
      changes: { [file]: { added: [range(900_000, 10), range(910_000, 1)] } },
    },
    { name: `leaves a range whole when ${add} names a part of it`, args: [add, '800003-800005', 'alice'] },
    {
      name: `removes each range of ${remove}, without ${other}`,
      given: (client) => client.fs.rm(`/etc/${other}`),
      args: [remove, '800000-800001', remove, '800009-800009', 'alice'],
      changes: { [file]: { removed: [range(800_000, 10)], added: [range(800_002, 7)] } },
    },
    ...[add, remove].flatMap((option): Case[] => [
      {
        name: `refuses a reversed range for ${option}`,
        args: [option, '9-8', 'alice'],
        status: 3,
        stderr: [`usermod: invalid subordinate ${id} range '9-8'`],
      },
      {
        name: `refuses ${option} without the file`,
        given: (client) => client.fs.rm(`/etc/${file}`),
        args: [option, '800000-800001', 'alice'],
        status: 2,
        stderr: [`usermod: /etc/${file} does not exist, you cannot use the flags ${add} or ${remove}`],
      },
    ]),
    ...[
      [add, 'add', 'to'],
      [remove, 'remove', 'from'],
    ].map(([option = '', verb, preposition]) => ({
      name: `gives up when it cannot ${verb} a range`,
      failing: `sub_${id}_${verb}`,
      args: [option, '800005-800020', 'alice'],
      status,
      stderr: [`usermod: failed to ${verb} ${id} range 800005-800020 ${preposition} '/etc/${file}'`],
      audit: [NOT_MODIFIED],
    })),
  ]);
}

describeReports('usermod', 'refuses', { requires: 'subids', status: 3 }, [
  ...['5', '5-', '-5', 'x-5', '5x9', '5-9x', '4294967296-4294967295', '5-4294967296'].map((text) => ({
    name: `the range ${text}`,
    args: ['-v', text, 'root'],
    stderr: [`usermod: invalid subordinate uid range '${text}'`],
  })),
  {
    name: 'a range for which it has no memory',
    // The list of groups comes first.
    failing: { function: 'reallocarray', nth: 2, error: 'ENOMEM' },
    args: ['-v', '5-9', 'root'],
    stderr: ['usermod: failed to allocate memory', "usermod: invalid subordinate uid range '5-9'"],
  },
]);
