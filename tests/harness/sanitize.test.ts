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

const COMPLAINTS = [
  'if (getenv("PRINTS")) fputs("a false alarm\\nand another\\n", stderr);',
  'if (getenv("LOGS")) syslog(LOG_ERR, "a false alarm");',
].join('');

const STRICT_SUITE = {
  'package.json': '{ "type": "module", "shadowTest": { "strictOutput": true } }',
  'a.test.ts': `${IMPORTS}
    const add = (client, name) => client.groupadd('team', { env: { [name]: '1' } });
    test('quiet', ({ client }) => add(client, 'NOTHING'));
    test('prints', ({ client }) => add(client, 'PRINTS'));
    test('prints, with the status checked', async ({ client }) => expect(await add(client, 'PRINTS')).toExitWith(0));
    test('prints, with one line named', async ({ client }) => expect(await add(client, 'PRINTS')).toExitWith(0, /false/));
    test('prints, and is read', async ({ client }) => expect((await add(client, 'PRINTS')).stderr).toContain('alarm'));
    test('prints, as allowed', ({ client }) => (client.allowComplaints('alarm', /^and/), add(client, 'PRINTS')));
    test('logs', ({ client }) => add(client, 'LOGS'));
    test('logs, and is read', async ({ client }) => {
      await add(client, 'LOGS');
      expect(await client.syslog.messages('groupadd')).toContain('a false alarm');
    });

    const addWhile = (client, failing) => client.functions.during(failing, () => client.groupadd('-g', 7000, 'team', { reject: false }));
    test('no function fails', async ({ client }) => {
      const { value, audit } = await addWhile(client, []);
      expect(value).toExitWith(0);
      expect(audit[0]).toEqual({ type: 'ADD_GROUP', operation: 'add-group', name: 'team', id: 7000, success: true });
    });
    test('a function of shadow fails', async ({ client }) => {
      expect((await addWhile(client, { function: 'sgr_update' })).value).toExitWith(10, 'prepare the new /etc/gshadow');
      await client.groupadd('team');
    });
    test('one call of libc fails', async ({ client }) => {
      const { value } = await addWhile(client, { function: 'rename', argument: '/etc/gshadow' });
      expect(value).toExitWith(10, 'writing changes to /etc/gshadow');
    });
    test('the call is never made', ({ client }) => addWhile(client, { function: 'sgr_update', nth: 2 }));
    test('the function is misspelt', ({ client }) => addWhile(client, { function: 'sgr_updat' }));`,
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
    plant(tree, 'src/groupadd.c', '\tgrp_update ();', COMPLAINTS);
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

  test('fails a test that overlooks a complaint, and makes functions fail', async () => {
    const strict = await shadowTest(createProject(STRICT_SUITE), ['--sanitize', `--source=${tree}`], { env });

    const failed = Object.keys(strict.outcomes).filter((name) => strict.outcomes[name] !== 'passed');
    expect(Object.keys(strict.outcomes), strict.output).toHaveLength(13);
    expect(Object.fromEntries(failed.map((name) => [name, failuresOf(strict, name).join()]))).toEqual({
      prints: expect.stringMatching(/printed a complaint.*\n {2}a false alarm\n {2}and another\nIf/),
      'prints, with the status checked': expect.stringContaining('printed a complaint'),
      'prints, with one line named': expect.stringMatching(/expect:\n {2}and another\nIf/),
      logs: expect.stringMatching(/logged a complaint.*\n {2}a false alarm\nIf/),
      'the call is never made': expect.stringContaining('No program made the call that was to fail'),
      'the function is misspelt': expect.stringMatching(/Did you mean .?sgr_update/),
    });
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
