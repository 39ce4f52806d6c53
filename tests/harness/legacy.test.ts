// A sample of the shell tests in Debian's source of shadow. One of them expects a usage text of years ago.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { createProject, shadowSource, shadowTest, writeFiles } from './support/index.ts';

const STALE = 'grouptools/groupdel/10_groupdel_usage/groupdel.test';
/** Between them they need a terminal and syslog, an uninstalled program, a preload library, DES and a setuid groupmems. */
const SOUND = [
  'su/06/su_user_syslog.test',
  'libsubid/01_list_ranges/list_ranges.test',
  'failures/groupadd/01_groupadd_gshadow_rename_failure/groupadd.test',
  'crypt/login.defs_DES/07_chgpasswd.test',
  'grouptools/groupmems/12_groupmems_user_add_user/groupmems.test',
];

let source: string;
beforeAll(async () => void (source = await shadowSource()));

function timesBelow(folder: string): number[] {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return paths.map((path) => statSync(join(folder, path), { throwIfNoEntry: false })?.ctimeMs ?? 0);
}

test('a baseline takes in the failures of a run, and the next run reports only what differs', async () => {
  const project = createProject({ list: [STALE, ...SOUND].join('\r\n') });
  const read = (path: string) => readFileSync(join(project, path), 'utf8');
  const legacy = (...args: string[]) =>
    shadowTest(project, ['legacy', `--source=${source}`, '--baseline=expected', ...args]);
  const untouched = timesBelow(join(source, 'tests'));

  const first = await legacy('--list=list');

  expect([first.status, first.leftovers], first.output).toEqual([1, []]);
  expect(first.outcomes).toEqual({
    [STALE]: 'failed',
    ...Object.fromEntries(SOUND.map((path) => [path, 'passed'])),
  });
  expect(first.stdout).toMatch(/\+ +-f, --force[^]*Rerun: npx shadow-test legacy grouptools\/groupdel\/10_/);
  expect(read('artifacts/junit.xml')).toContain(`name="${STALE} [debian]"`);
  expect(read('expected').trim().split('\n').slice(1)).toEqual([STALE]);

  writeFiles(project, { expected: `${STALE}\n${SOUND[1]}\n` });
  const second = await legacy(STALE, 'libsubid/01', '--gcov');

  expect(second.status, second.output).toBe(0);
  expect(second.outcomes[STALE]).toBe('known-bug');
  expect(second.stdout).toMatch(/no longer shows: .*list_ranges.test/);
  expect(read('artifacts/coverage/lcov.info')).toMatch(
    /SF:src\/groupdel\.c\n(?:(?!SF:).*\n)*FNDA:[1-9]\d*,usage/,
  );
  expect(timesBelow(join(source, 'tests'))).toEqual(untouched);
});

test('two shards run each test once', async () => {
  const project = createProject({});
  const shard = (index: number) =>
    shadowTest(project, ['legacy', `--source=${source}`, ...SOUND.slice(1, 3), `--shard=${index}/2`]);

  const shards = await Promise.all([shard(1), shard(2)]);

  expect(shards.map(({ status, tests }) => [status, tests.length])).toEqual([
    [0, 1],
    [0, 1],
  ]);
  expect(shards.flatMap(({ outcomes }) => Object.keys(outcomes)).sort()).toEqual(SOUND.slice(1, 3).sort());
});
