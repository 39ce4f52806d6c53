import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { beforeAll, expect, test } from 'vitest';
import {
  CHECKOUT,
  createProject,
  removeFolder,
  shadowTest,
  startShadowTest,
  warmCheckout,
  writeFiles,
} from './support/index.ts';
import { plant } from './support/planted-faults.ts';

let [project, tree] = ['', ''];
const git = (...args: string[]) =>
  execaSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.test', '-c', 'gc.auto=0', ...args], {
    cwd: tree,
  });
const options = () => ({ env: { XDG_CACHE_HOME: join(project, 'cache') } });
const explore = (...args: string[]) =>
  startShadowTest(project, ['explore', `--source=${tree}`, '--base=HEAD', ...args], options());
const sequencesIn = (output: string) => output.match(/^Sequence \d+:\n(?: {2}.*\n)+/gm) ?? [];

beforeAll(async () => {
  project = createProject({}, { keep: true });
  await warmCheckout(project);
  tree = join(project, 'shadow');
  git('init', '--quiet');
  git('add', '.');
  git('commit', '--quiet', '--no-gpg-sign', '--message=Base');
  return () => removeFolder(project);
});

test('a tree does not differ from itself, and a seed repeats its sequences', async () => {
  const run = async () => {
    const running = explore('--seed=7', '--verbose');
    await running.waitFor('Sequence 5:');
    running.signalGroup('SIGINT');
    return running.finished;
  };

  const [first, second] = [await run(), await run()];

  expect(first.stdout, first.output).toMatch(/^No finding in \d+ sequences with \d+ commands\.\n$/);
  expect(sequencesIn(first.stderr).length).toBeGreaterThan(4);
  expect(sequencesIn(second.stderr).slice(0, 5)).toEqual(sequencesIn(first.stderr).slice(0, 5));
});

test('other wording and an accepted difference fail nothing, and a line that never ran is named', async () => {
  const file = 'src/groupdel.c';
  const source = readFileSync(join(tree, file), 'utf8');
  writeFiles(tree, {
    [file]: source.replace(`group '%s' does not exist`, `there is no group '%s'`),
    'tests/shadow-test/accepted': 'changed: `groupdel -f staff` before: exited with 0; now: exited with 9\n',
  });
  plant(tree, file, 'check_group_busy = false;', 'exit (9);');
  const place = plant(tree, file, 'if (gr_remove (', 'if (getpid () == 1)\nexit (42);');

  const { status, stdout, output } = await explore('--time=2', 'groupdel').finished;

  expect(stdout, output).toMatch(/^Other wording.*\n.*does not exist\n.*there is no group/m);
  expect(stdout).toMatch(/^Accepted by the tree:\n {2}groupdel -f exits with 9/m);
  expect(stdout).toContain(`${file}:${Number(place.split(':')[1]) + 1}: exit (42);`);
  expect(stdout).not.toContain('getpid');
  expect(status).toBe(0);
});

test('a crash and a change are shrunk, kept after Ctrl-C, and saved as tests that only the base passes', async () => {
  git('checkout', '--quiet', '.');
  const place = plant(
    tree,
    'src/groupdel.c',
    'if (gr_remove (',
    'if (!strcmp (group_name, "crew")) *(volatile int *)8 = 1;',
  );
  plant(tree, 'src/groupadd.c', 'if (gr_update (', 'if (rflg) grp.gr_gid--;');

  const running = explore('groupadd', 'groupdel');
  await running.waitFor('Exploring');
  await expect.poll(running.output, { timeout: 50_000 }).toMatch(/^(?=[^]*CRASH)(?=[^]*CHANGED)/);
  running.signalGroup('SIGINT');
  const { status, stdout, output, artifactsDir, leftovers } = await running.finished;

  expect(stdout, output).toMatch(
    new RegExp(
      String.raw`^CRASH: groupdel dies of SIGSEGV at ${place}\n {2}\$ printf .*crew.*\n {2}\$ groupdel crew\n`,
    ),
  );
  expect(stdout).toMatch(
    /^CHANGED: groupadd -r writes another field 3 in group.*\n {2}\$ groupadd (-r|--system) \S+\n {2}- .*\n {2}\+ /m,
  );
  expect({ status, leftovers }).toEqual({ status: 130, leftovers: [] });
  const folder = join(artifactsDir, 'explore');
  const saved = readdirSync(folder).flatMap((name) => (name.endsWith('.t') ? join(folder, name) : []));
  const outcomesOn = async (...args: string[]) =>
    (await shadowTest(project, [`--source=${tree}`, ...args, ...saved], options())).tests.map(
      ({ outcome }) => outcome,
    );
  expect(saved.length).toBeGreaterThan(1);
  expect(await outcomesOn()).toEqual(saved.map(() => 'failed'));
  expect(await outcomesOn('--revision=HEAD')).toEqual(saved.map(() => 'passed'));
});

test("the action's step fails for that crash, and shows it on the job's page", async () => {
  const page = join(project, 'page.md');
  const inputs = {
    SOURCE: tree,
    DISTRO: 'debian',
    PRIVILEGED: 'false',
    BASE: 'HEAD',
    ARTIFACTS: join(project, 'uploaded'),
  };
  const env = {
    ...options().env,
    ...inputs,
    ARGUMENTS: 'explore\n--time=1\ngroupdel\n',
    GITHUB_STEP_SUMMARY: page,
  };

  const { status, output } = await shadowTest(project, [], {
    command: ['sh', join(CHECKOUT, 'scripts/action.sh')],
    env,
  });

  expect(status, output).toBe(1);
  expect(readFileSync(page, 'utf8')).toContain('    CRASH: groupdel dies of SIGSEGV');
});

test("a session, a hash's cost, a link's target and a new complaint are compared too", async () => {
  git('checkout', '--quiet', '.');
  plant(tree, 'src/su.c', 'addenv ("LOGNAME", pw->pw_name);', 'addenv ("USER", "root");');
  plant(tree, 'src/chgpasswd.c', 'salt = crypt_make_salt (', 'int cheap = 1; arg = &cheap;');
  plant(tree, 'src/groupdel.c', 'if (gr_remove (', 'fputs ("groupdel: failed\\n", stderr);');
  plant(
    tree,
    'src/groupadd.c',
    'if (gr_update (',
    'unlink ("/etc/os-release"); symlink ("../usr/lib/os-releasX", "/etc/os-release");',
  );
  const running = explore('su', 'chgpasswd', 'groupdel', 'groupadd');

  await running.waitFor('Exploring');
  for (const title of [
    /CHANGED: su .*starts another session/,
    /CHANGED: chgpasswd .*writes a hash of another cost in gshadow/,
    /CHANGED: groupdel .*complains, and was silent/,
    /CHANGED: groupadd .*gives os-release other content/,
  ])
    await expect.poll(running.output, { timeout: 50_000 }).toMatch(title);
  running.signalGroup('SIGINT');

  const { stdout } = await running.finished;
  expect(stdout).toMatch(/^ {2}\+ session: uid=\d+\((?!root)\S+\) .* root /m);
  expect(stdout).toContain('+ groupdel: failed\n');
  expect(stdout).toMatch(/^ {2}\d+ other commands? showed the like, such as:\n {4}\$ \S/m);
  expect(stdout).toContain('- ../usr/lib/os-release\n  + ../usr/lib/os-releasX\n');
});

test('a hang ends its sequence, and is shrunk', async () => {
  git('checkout', '--quiet', '.');
  plant(tree, 'src/groupdel.c', 'if (gr_remove (', 'pause ();');

  const args = ['explore', `--source=${tree}`, '--time=1', 'groupdel'];
  const { status, stdout, output } = await shadowTest(project, args, options());

  expect(stdout, output).toMatch(
    /^HANG: groupdel .*does not end\n( {2}\$ printf .*\n)? {2}\$ groupdel .*\n {2}Saved as .*\n\n1 finding /,
  );
  expect(status).toBe(1);
});
