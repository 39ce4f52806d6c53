// One sanitized build, with coverage as well, serves every case.
import { appendFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CHECKOUT, createProject, IMPORTS, removeFolder, shadowSource, shadowTest } from './support/index.ts';
import type { Finished } from './support/index.ts';
import { failuresOf, plant } from './support/planted-faults.ts';

const HEAP = 'if (getenv("FAULT")) { char *name = malloc(4); name[4] = 0; free(name); }';
const SIGNED = 'if (getenv("FAULT")) { volatile int most = 2147483647; most += argc; }';
const LEAK = 'if (getenv("LEAK")) strdup("lost");';

const SUITE = {
  'a.test.ts': `${IMPORTS}
    const env = { FAULT: '1' };
    const bug = (symptom, requires) => ({ knownBug: { ticket: 'gh#1', versions: '>=4.0.0', symptom, requires } });
    const overflow = async ({ client }) => {
      await client.useradd('tuser');
      await client.run('chage -l tuser 2>/dev/null', { env });
    };

    test('sound', { requires: ['sanitizer:address', 'sanitizer:undefined'] }, async ({ client }) => {
      expect(await client.useradd('-m', 'tuser')).toMatchObject({ stderr: '' });
      await client.chpasswd({ input: 'tuser:secret\\n' });
      expect(await client.su('tuser', '-c', 'passwd -S')).toMatchObject({ stderr: '' });
      await client.groupadd('team', { env: { LEAK: '1' } });
    });
    test('needs leaks', { requires: 'sanitizer:leak' }, () => {});

    test('heap, not rejected', ({ client }) => client.groupadd('team', { env, reject: false, expectCrash: true }));
    test('heap, in a chroot without stderr', async ({ client }) => {
      await client.run('groupadd --root ' + (await client.createTree()) + ' team 2>&- || true', { env });
    });
    test('signed, thrice, setuid under su', async ({ client }) => {
      await client.useradd('tuser');
      await client.su('tuser', '-c', 'for n in 1 2 3; do FAULT=1 chage -l tuser; done >/dev/null 2>&1');
    });

    test('known', bug({ message: /signed integer overflow[^]*src.chage.c/ }, 'sanitizer:undefined'), overflow);
    test('known by other words', bug({ message: 'chage -l tuser' }), overflow);
    test('known without words', bug([{ exitCode: 0 }, { signal: 'SIGABRT' }]), overflow);
    test('known without a symptom', bug(), overflow);`,
};

const project = createProject(SUITE, { keep: true });
const env = { XDG_CACHE_HOME: `${project}/cache` };
afterAll(() => removeFolder(project));

describe('a tree with a heap overflow in groupadd and a signed overflow in chage', () => {
  const tree = join(project, 'shadow');
  let [heap, signed] = ['', ''];
  let run: Finished;

  beforeAll(async () => {
    cpSync(await shadowSource(), tree, { recursive: true });
    plant(tree, 'src/groupadd.c', '\tprocess_root_flag', LEAK);
    heap = plant(tree, 'src/groupadd.c', '\tgrp_update ();', HEAP);
    signed = plant(tree, 'src/chage.c', '\tsanitize_env ();', SIGNED);
    run = await shadowTest(project, ['--sanitize', 'a.test.ts', `--source=${tree}`, '--gcov'], { env });
  });

  test('fails each test with a report, unless its known bug quotes the report', () => {
    expect(run, run.output).toMatchObject({ status: 1, leftovers: [] });
    expect(run.outcomes, run.output).toEqual({
      sound: 'passed',
      'needs leaks': 'skipped',
      'heap, not rejected': 'failed',
      'heap, in a chroot without stderr': 'failed',
      'signed, thrice, setuid under su': 'failed',
      known: 'known-bug',
      'known by other words': 'failed',
      'known without words': 'failed',
      'known without a symptom': 'failed',
    });
  });

  test.for(['heap, not rejected', 'heap, in a chroot without stderr'])('shows the C line: %s', (name) => {
    const [report = '', ...others] = failuresOf(run, name);

    expect(others).toEqual([]);
    expect(report).toMatch(/^ERROR: AddressSanitizer: heap-buffer-overflow .*\nWRITE of size 1 /);
    expect(report).toContain(`\n    #0 main ${heap}\n         ${HEAP}\n`);
    expect(report).toMatch(/0 bytes after 4-byte region.*\nallocated by .*\n.*malloc.*\n {4}#1 main src/);
    expect(report).toMatch(/about groupadd, in command #\d+: .*groupadd/);
    expect(run.stdout).toContain(`#0 main ${heap}`);
  });

  test('shows a report that repeats once, from its first line', () => {
    const firstLine = new RegExp(String.raw`^${signed}:\d+: runtime error: signed integer overflow`);

    expect(failuresOf(run, 'signed, thrice, setuid under su')).toEqual([expect.stringMatching(firstLine)]);
    expect(run.stdout).toContain(`#0 main ${signed}`);
  });

  test('counts lines as well', () => {
    const lcov = readFileSync(join(run.artifactsDir, 'coverage/lcov.info'), 'utf8');
    const chage = lcov.split('end_of_record').find((record) => record.includes('SF:src/chage.c'));

    expect(chage).toContain(`\nDA:${signed.split(':')[1]},7\n`);
  });
});

test('a distro without the runtime is refused', async () => {
  cpSync(join(CHECKOUT, 'containers/debian'), join(project, 'bare'), { recursive: true });
  appendFileSync(join(project, 'bare/source/Containerfile'), 'RUN rm /usr/lib/gcc/*/*/libasan.*\n');

  const args = [`--source=${await shadowSource()}`, '--sanitize=address', '--distro=./bare'];
  const run = await shadowTest(project, args, { env });

  expect(run.status, run.output).toBe(2);
  expect(run.output).toMatch(/--sanitize: .* no working runtime for address: .*cannot find -lasan/);
});

test.for([
  [['--sanitize'], '--sanitize applies to a build, so it needs --source=DIR'],
  [['--sanitize=thread', '--source=SOURCE'], /--sanitize.*address.*undefined.*leak/],
  [['--sanitize=', '--source=SOURCE'], '--sanitize needs a value'],
] as const)('%s exits 2', async ([args, message]) => {
  const source = await shadowSource();

  const run = await shadowTest(
    project,
    args.map((each) => each.replace('SOURCE', source)),
  );

  expect(run.status, run.output).toBe(2);
  expect(run.stderr).toMatch(message);
});
