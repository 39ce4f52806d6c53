import { beforeAll, expect, test } from 'vitest';

import { bundle } from '../../scripts/bundle/bundle.js';
import { root } from '../../scripts/compile.js';

let files: Awaited<ReturnType<typeof bundle>>;
beforeAll(async () => {
  files = await bundle(root);
});

const importsOf = (name: string) => files.find(({ fileName }) => fileName === name)?.imports ?? [];

function loadedBy(name: string) {
  const found = new Set(importsOf(name));
  for (const each of found) for (const next of importsOf(each)) found.add(next);
  return [...found];
}

const packagesOf = (name: string) => loadedBy(name).filter((each) => !/^(node:|framework\/)/.test(each));

test('no file imports itself through others, which would change the order in which modules run', () => {
  expect(files.map(({ fileName }) => fileName).filter((name) => loadedBy(name).includes(name))).toEqual([]);
});

test.for([
  'framework/cli/main.js',
  'framework/vitest/worker/early.js',
  'framework/engine/clean-up/janitor.js',
  'framework/providers/existing/sudo/engine-relay.js',
])('%s begins its work before any package is loaded', (name) => {
  expect(files.map(({ fileName }) => fileName)).toContain(name);
  expect(packagesOf(name)).toEqual([]);
});

test("the library loads vitest's API for tests and no other package", () => {
  expect(packagesOf('framework/index.js')).toEqual(['vitest']);
});

test("a worker's signal handlers are in no file that the library or the config loads", () => {
  const withHandlers = files.filter(({ code }) => code.includes('process.on("disconnect"'));
  expect(withHandlers).not.toEqual([]);
  const shared = ['framework/index.js', 'framework/config.js'].flatMap(loadedBy);
  expect(
    withHandlers.filter(({ fileName }) => shared.includes(fileName)).map(({ fileName }) => fileName),
  ).toEqual([]);
});

test('no file holds a path of the machine that built it', () => {
  expect(files.filter(({ code }) => code.includes(root)).map(({ fileName }) => fileName)).toEqual([]);
});
