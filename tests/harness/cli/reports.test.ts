import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TestResult as AllureResult } from 'allure-js-commons';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createProject, removeFolder, shadowTest, type Finished } from '../support/index.ts';
import { parseXml } from '../support/xml.ts';

const MARKUP = 'prints <b>markup</b> & fails';
const AS_TEXT = String.raw`\x1b[31m<script>alert(1)</script>]]>\x01\xff`;
const DISTROS = ['debian', 'debian:12'];

const project = createProject('outcomes', { keep: true });
const read = (...path: string[]) => readFileSync(join(project, ...path), 'utf8');
let run: Finished;

beforeAll(async () => {
  run = await shadowTest(project, ['--distro=debian,debian:12', '--reporter=junit', '--outputFile=own.xml']);
});
afterAll(() => removeFolder(project));

test('each test runs on each distro, with requirements and known bugs applied', () => {
  const expected = Object.entries({
    'adds a user': 'passed',
    'adds a user (2)': 'passed',
    [MARKUP]: 'failed',
    'needs a missing program': 'skipped',
    'needs a future shadow': 'skipped',
    'needs what is there': 'passed',
    'shows its known bug': 'known-bug',
    'has lost its known bug': 'passed',
    'fails where its bug is not known': 'failed',
  }).flatMap(([name, outcome]) => DISTROS.map((distro) => [`${name} [${distro}]`, outcome]));
  expect(run.outcomes, run.output).toEqual(Object.fromEntries(expected));
  expect(run).toMatchObject({ status: 1, leftovers: [] });
});

test('the output has a header, failures with command and artifacts, reasons, and a table by distro', () => {
  expect(run.stdout).toMatch(/\[debian:12\] Debian.* 12.*, shadow 4\.13.*, on (Podman|Docker) /);
  expect(run.stdout).toContain('Command #1 exited with 7');
  expect(run.stdout).toMatch(/Last command: #1 client \$ useradd root\n.*exited with 9.*\n.*already exists/);
  expect(run.stdout).toContain(`Artifacts: ${project}/artifacts/debian-12/`);
  expect(run.stdout).toMatch(/Skipped on debian: .*no-such-program.* \(1 test\)/);
  expect(run.stdout).toContain(
    'Known bug gh#1 no longer shows: [debian] outcomes.test.ts > has lost its known bug',
  );
  expect(run.stdout).toMatch(/^Distro +Version +Passed +Failed +Known bugs +Skipped +Time\n/m);
  expect(run.stdout).toMatch(
    /^debian +shadow 4\.17\S* +4 +2 +1 +2 +\d.*\ndebian:12 +shadow 4\.13\S* +4 +2 +1 +2 +\d/m,
  );
  expect(run.stdout).toMatch(/\n8 passed, 4 failed, 6 skipped\n$/);
  expect(run.stdout).toContain(AS_TEXT);
  expect(run.output.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

test('JUnit is well formed, has unique names, and keeps output as text', () => {
  expect(read('own.xml')).toBe(read('artifacts/junit.xml'));
  const cases = parseXml(read('own.xml'), 'testcase');
  expect(cases.map(({ name = '' }) => name).sort()).toEqual(Object.keys(run.outcomes).sort());
  expect(
    parseXml(read('own.xml'), 'failure').filter(({ message }) => message?.includes(AS_TEXT)),
  ).toHaveLength(2);
});

test('Allure has a result for each test and distro, with steps, attachments, links and severity', () => {
  const folder = 'artifacts/allure-results';
  const results = readdirSync(join(project, folder))
    .filter((name) => name.endsWith('-result.json'))
    .map((name) => JSON.parse(read(folder, name)) as AllureResult);
  expect(new Set(results.map(({ historyId }) => historyId)).size).toBe(18);

  const passed = results.find(({ name }) => name === 'adds a user');
  expect(passed?.links).toEqual([
    { type: 'issue', name: 'gh#835', url: 'https://github.com/shadow-maint/shadow/issues/835' },
  ]);
  expect(passed?.labels).toContainEqual({ name: 'severity', value: 'blocker' });
  expect(passed?.steps[0]).toMatchObject({
    name: '#1 client $ useradd -m tuser',
    parameters: [{ value: 'exited with 0' }],
  });
  expect(passed?.attachments).toEqual([]);
  const tree = results.map(({ labels }) =>
    labels
      .filter(({ name }) => /suite$/i.test(name))
      .map(({ value }) => value)
      .join(' > '),
  );
  expect(new Set(tree)).toEqual(new Set(DISTROS.map((distro) => `${distro} > outcomes.test.ts`)));

  const failed = results.find(({ name }) => name === MARKUP);
  expect(failed?.status).toBe('failed');
  const [stderr] = failed?.steps[0]?.attachments ?? [];
  expect(stderr).toMatchObject({ name: 'stderr', type: 'text/plain' });
  expect(read(folder, stderr?.source ?? '')).toBe(`${AS_TEXT}\nsecond line\n`);
  const log = failed?.attachments.find(({ name }) => name === 'commands.log');
  expect(read(folder, log?.source ?? '')).toContain('exited with 7');
});

test('report makes one page that names no outside resource, and a job summary', async () => {
  const report = await shadowTest(project, ['report']);
  expect(report, report.output).toMatchObject({ status: 0, leftovers: [] });
  const page = read('artifacts/report/index.html');
  expect(page).toContain('Content-Security-Policy');
  expect(page.match(/<(script|link|img|iframe)[^>]*(src|href)="(https?:)?\/\/|googletagmanager/g)).toBeNull();
  expect(page.includes('<script>alert(1)')).toBe(false);
  expect(read('artifacts/report/junit.xml')).toBe(read('own.xml'));
  expect(read('artifacts/report/summary.md')).toMatch(
    /^## 8 passed, 4 failed, 6 skipped\n[^]*\| debian:12 \| shadow/,
  );
});
