import { expect, test } from 'vitest';

import { CHECKOUT, shadowTest, temporaryFolder } from './support/index.ts';

test('commands behave alike with GNU tools and with busybox', async () => {
  const run = await shadowTest(CHECKOUT, [
    'tests/harness/suites/transport',
    '--distro=debian,./tests/harness/stand-ins/busybox',
    `--artifacts-dir=${temporaryFolder()}`,
  ]);

  expect(run, run.output).toMatchObject({ status: 0, leftovers: [] });
  expect(new Set(Object.values(run.outcomes))).toEqual(new Set(['passed']));
  expect(run.output).not.toContain('Replacing');
});
