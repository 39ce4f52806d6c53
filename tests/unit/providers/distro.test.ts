import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseDistros } from '../../../framework/images/distro.ts';
import { folderWith } from '../../harness/providers/support.ts';

const labels = (values: string[], root = '/') => parseDistros(values, root).map(({ label }) => label);

test('the default is Debian, from the folder that ships with the package', () => {
  const [distro] = parseDistros([], '/');

  expect(distro).toMatchObject({ label: 'debian', name: 'debian', release: null });
  expect(existsSync(join(distro!.folder, 'Containerfile'))).toBe(true);
});

test('lists, repeats and "all" add up, each distro once', () => {
  expect(labels(['debian:12, fedora', 'all', 'debian:12'])).toEqual([
    'debian:12',
    'fedora',
    'debian',
    'alpine',
  ]);
});

test('opensuse is built in, and is no part of "all"', () => {
  expect(labels(['all', 'opensuse'])).toEqual(['debian', 'alpine', 'fedora', 'opensuse']);
  expect(labels(['all'])).not.toContain('opensuse');
});

test('folders with one name get labels of their own', () => {
  const root = folderWith({ 'a/debian/Containerfile': '', 'b/debian/Dockerfile': '' });

  expect(labels(['debian,./a/debian/,./b/debian,./a/debian'], root)).toEqual([
    'debian',
    'debian-2',
    'debian-3',
  ]);
});

test.for([
  ['debain', 'Did you mean "debian"?'],
  ['Fedora:43', 'Did you mean "fedora"?'],
  ['images/mine', 'Did you mean "./images/mine"?'],
  ['debian,', 'has an empty value'],
  ['debian:', 'is not a release'],
  ['debian:12;id', 'is not a release'],
  ['./absent', 'does not exist'],
  ['./empty', 'holds no Containerfile'],
  ['./empty/file', 'is a file'],
])('--distro=%s is refused', ([value, message]) => {
  expect(() => labels([value!], folderWith({ 'empty/file': '' }))).toThrow(message);
});
