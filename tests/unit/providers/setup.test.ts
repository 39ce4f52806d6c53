import { readFileSync } from 'node:fs';
import { satisfies, subset } from 'semver';
import { expect, test } from 'vitest';
import { isSupportedNode } from '../../../scripts/setup/node-version.js';
import { npmPackagesAreCurrent } from '../../../scripts/setup/npm-packages.js';
import { installCommands } from '../../../scripts/setup/system-packages.js';
import { folderWith } from '../../harness/providers/support.ts';

const commands = (present: string[], isRoot: boolean) =>
  installCommands(['runc', 'newuidmap'], { has: (program) => present.includes(program), isRoot }).map(
    (argv) => argv.join(' '),
  );

test('programs are installed by their package names, through sudo unless one is root', () => {
  expect(commands(['dnf', 'sudo'], true)).toEqual(['dnf install --assumeyes runc shadow-utils']);
  expect(commands(['apt-get', 'sudo'], false)).toEqual([
    'sudo apt-get update',
    'sudo env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends runc uidmap',
  ]);
});

test('without a way to install, set-up says what to do by hand', () => {
  expect(() => commands(['apk'], false)).toThrow('As root, run: apk add --no-cache runc shadow-subids');
  expect(() => commands([], true)).toThrow('Install runc, newuidmap yourself.');
});

test('npm packages are current only when each locked version is installed', () => {
  const lock = (version: string, more = {}) =>
    JSON.stringify({ packages: { 'node_modules/a': { version }, ...more } });
  const wanted = {
    'package-lock.json': lock('1', { '': {}, 'node_modules/b': { version: '1', optional: true } }),
  };
  const isCurrent = (files: Record<string, string>) =>
    npmPackagesAreCurrent(folderWith({ ...wanted, ...files }));
  const record = 'node_modules/.package-lock.json';

  expect(isCurrent({ [record]: lock('1'), 'node_modules/a/index.js': '' })).toBe(true);
  expect(isCurrent({ [record]: lock('0'), 'node_modules/a/index.js': '' })).toBe(false);
  expect(isCurrent({ [record]: lock('1') })).toBe(false);
  expect(isCurrent({})).toBe(false);
});

const readJson = (name: string) =>
  JSON.parse(readFileSync(new URL(`../../../${name}`, import.meta.url), 'utf8'));
const nodeRange: string = readJson('package.json').engines.node;

test('set-up accepts the same versions of Node as npm and doctor do', () => {
  const versions = Array.from(
    { length: 15 * 30 },
    (_, index) => `${16 + (index % 15)}.${Math.floor(index / 15)}.0`,
  );

  expect(versions.filter((version) => isSupportedNode(version, nodeRange))).toEqual(
    versions.filter((version) => satisfies(version, nodeRange)),
  );
});

test('no locked package refuses a version of Node that this one accepts', () => {
  const packages: Record<string, { optional?: boolean; engines?: { node?: string } }> =
    readJson('package-lock.json').packages;
  const refusing = (range: string) =>
    Object.entries(packages)
      .filter(([, { optional, engines }]) => !optional && !subset(range, engines?.node ?? '*'))
      .map(([path]) => path);

  expect(refusing(nodeRange)).toEqual([]);
  expect(refusing('>=20.19')).toContain('node_modules/vite');
});
