import { expect, test } from 'vitest';

import { fullName } from '../../framework/reports/result.ts';
import { CHECKOUT, createProject, shadowTest, temporaryFolder } from './support/index.ts';

test('the role API behaves alike with GNU tools and with busybox', async () => {
  const run = await shadowTest(CHECKOUT, [
    'tests/harness/suites/api/',
    '--distro=debian,./tests/harness/stand-ins/busybox',
    `--artifacts-dir=${temporaryFolder()}`,
  ]);

  expect(run, run.output).toMatchObject({ status: 0, leftovers: [] });
  const passed = new Set(run.tests.filter(({ outcome }) => outcome === 'passed').map(fullName));
  expect(run.tests.map(fullName).filter((name) => !passed.has(name))).toEqual([]);
});

test('the guard and the matchers say what went wrong', async () => {
  const run = await shadowTest(createProject('api-failures'));

  const [first, second, third, fourth, fifth, sixth] = run.tests.map(({ failures }) =>
    failures.map(({ message, diff }) => `${message}\n${diff ?? ''}`).join('\n'),
  );
  expect([first, fourth], run.output).toEqual(['', '']);
  expect(second).toContain('/etc/passwd changed, but the test ran only groupadd, which may change group');
  expect(third).toContain('/etc/group changed, but the test ran no shadow program');
  expect(fifth).toMatch(/usermod -s \/bin\/false -c surprise tuser[^]*"gecos": "surprise"/);
  expect(sixth).toMatch(/userdel absent[^]*does not exist/);
  expect(run).toMatchObject({ status: 1, leftovers: [] });
});
