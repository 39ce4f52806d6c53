import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, IMPORTS, shadowSource, shadowTest } from './support/index.ts';

// Each test reaches a line by a way that loses counts under plain gcov.
const SUITE = {
  'a.test.ts': `${IMPORTS}
    test('setuid, by a user with a tight umask', async ({ client }) => {
      await client.useradd('-m', 'tuser');
      const result = await client.run('umask 777; chage -l tuser && lastlog --help', { user: 'tuser' });
      expect(result.stderr).toBe('');
    });
    test('chroot', async ({ client }) => {
      const root = await client.createTree();
      const result = await client.groupadd('--root', root, 'team');
      expect(result.stderr).toBe('');
      expect(await client.fs.exists(root + '/var/lib/shadow-test')).toBe(false);
    });
    test('in a container of its own', { isolation: 'container' }, ({ client }) => client.pwconv());`,
  'b.test.ts': `${IMPORTS}
    test('fork and exec', async ({ client }) => {
      await client.useradd('-m', 'tuser');
      expect(await client.su('tuser', '-c', 'id -un')).toMatchObject({ stdout: 'tuser\\n', stderr: '' });
    });
    test('killed', async ({ client }) => {
      const result = await client.vipw({ env: { EDITOR: 'kill -KILL $PPID #' }, reject: false });
      expect(result.stderr).not.toContain('profiling');
    });
    test('in a container that is replaced', async ({ client }) => {
      await client.grpconv();
      await client.run('touch /usr/bin/true');
    });`,
};

function parseLcov(text: string): Map<string, Map<number, number>> {
  const records = text.split('end_of_record\n').slice(0, -1);
  return new Map(
    records.map((record) => [
      /^SF:(.*)/m.exec(record)?.[1] ?? '',
      new Map(
        [...record.matchAll(/^DA:(\d+),(\d+)$/gm)].map(([, line, count]) => [Number(line), Number(count)]),
      ),
    ]),
  );
}

test('--gcov counts every run of every program, with one worker as with two', async () => {
  const source = await shadowSource();
  const project = createProject(SUITE);
  async function measure(workers: number) {
    const run = await shadowTest(project, [`--source=${source}`, '--gcov', `--maxWorkers=${workers}`]);
    const failed = run.tests.filter(({ outcome }) => outcome !== 'passed');
    expect(failed, run.output).toEqual([]);
    expect(run.output).toContain('/usr/bin/true was changed, and is not in the backup');
    expect(run.leftovers).toEqual([]);
    return { run, lcov: parseLcov(readFileSync(join(run.artifactsDir, 'coverage/lcov.info'), 'utf8')) };
  }
  const one = await measure(1);
  const two = await measure(2);

  const countAt = (path: string, code: string) => {
    const lines = readFileSync(join(source, path), 'utf8').split('\n');
    return two.lcov.get(path)?.get(lines.findIndex((line) => line.includes(code)) + 1);
  };
  expect({
    inBothWorkers: countAt('src/useradd.c', '\t\tcreate_home ();'),
    setuid: countAt('src/chage.c', '\t\tlist_fields ();'),
    unprivileged: countAt('src/lastlog.c', 'usage (EXIT_SUCCESS);'),
    afterChroot: countAt('src/groupadd.c', '\tgrp_update ();'),
    beforeExec: countAt('src/su.c', '(void) execve (shellname, args, envp);'),
    afterFork: countAt('src/su.c', 'if (pid_child == 0) {'),
    beforeKill: countAt('src/vipw.c', 'editor = getenv ("VISUAL");'),
    ownContainer: countAt('src/pwconv.c', '\tprocess_flags (argc, argv);'),
    replacedContainer: countAt('src/grpconv.c', '\tprocess_flags (argc, argv);'),
    neverRun: countAt('src/grpunconv.c', '\tprocess_flags (argc, argv);'),
  }).toEqual({
    inBothWorkers: 2,
    setuid: 1,
    unprivileged: 1,
    afterChroot: 1,
    beforeExec: 1,
    afterFork: 2,
    beforeKill: 1,
    ownContainer: 1,
    replacedContainer: 1,
    neverRun: 0,
  });

  const reached = ({ lcov }: typeof one) =>
    [...lcov].flatMap(([path, lines]) => [...lines].map(([line, count]) => `${path}:${line} ${count > 0}`));
  expect(reached(two)).toEqual(reached(one));
  expect([...two.lcov.keys()].filter((path) => !/^(lib|libsubid|src)\/[\w/-]+\.[chy]$/.test(path))).toEqual(
    [],
  );

  const chage = [...(two.lcov.get('src/chage.c')?.values() ?? [])];
  expect(two.run.output).toMatch(
    new RegExp(`^src/chage.c +${chage.filter(Boolean).length}/${chage.length} `, 'm'),
  );
  expect(two.run.output).not.toContain('Building');
  const page = readFileSync(join(two.run.artifactsDir, 'coverage/html/src/chage.c.html'), 'utf8');
  expect(page).toContain('#include &lt;getopt.h&gt;');
});
