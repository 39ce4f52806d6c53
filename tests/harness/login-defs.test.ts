import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CHECKOUT, createProject, shadowTest } from './support/index.ts';

test("login.defs is read and written as libeconf sees it, with a vendor's files and drop-ins", async () => {
  const image = join(CHECKOUT, 'tests/harness/stand-ins/vendor-etc');

  const run = await shadowTest(createProject('login-defs'), [`--distro=${image}`]);

  expect(run, run.output).toMatchObject({ status: 0, leftovers: [] });
  expect(new Set(Object.values(run.outcomes))).toEqual(new Set(['passed']));
});
