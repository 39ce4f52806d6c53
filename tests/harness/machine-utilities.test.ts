import { join } from 'node:path';
import { execaSync } from 'execa';
import { expect, test } from 'vitest';
import { checkQemu } from '../../framework/providers/qemu/qemu.ts';
import { fullName } from '../../framework/reports/result.ts';
import { createProject, shadowTest } from './support/index.ts';

const FAILING = 'a denial and a dump fail this test';
const DENIAL = /^SELinux denied access on client:\n {2}avc: +denied .* comm="runcon"/;

test("a whole machine's utilities work, and are undone without a new machine", async ({ skip }) => {
  skip(!(await checkQemu()).isUsable, 'it needs QEMU');

  const run = await shadowTest(createProject('machine'), ['--provider=qemu']);

  const others = run.tests.filter((one) => fullName(one) !== FAILING);
  expect(
    others.map(({ outcome }) => outcome),
    run.output,
  ).toEqual(Array(7).fill('passed'));
  expect(others.flatMap(({ notes }) => notes ?? [])).toEqual([expect.stringMatching(DENIAL)]);
  const { failures, artifacts } = run.tests.find((one) => fullName(one) === FAILING)!;
  expect(failures.map(({ message }) => message)).toEqual([
    expect.stringMatching(DENIAL),
    expect.stringMatching(/^A process dumped core on client:\n {2}perl\[\d+\] died of SIGSEGV$/),
  ]);
  expect(artifacts?.files).toEqual(expect.arrayContaining(['client/audit.log', 'client/journal.log']));
  const cores = join(run.artifactsDir, artifacts!.folder, 'client/cores.tar');
  expect(execaSync('tar', ['-tf', cores]).stdout).toContain('core.perl.');
  expect(run.output).not.toContain('Replacing');
  expect(run).toMatchObject({ status: 1, leftovers: [] });
});
