import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { afterEach, beforeEach, expect, test, vi } from 'vitest';

import { KeptListing } from '../../../framework/restore/kept-listing.ts';
import { parseRecord } from '../../../framework/restore/listing.ts';
import { SealedFolders } from '../../../framework/restore/sealed.ts';

const folder = (path: string, ctime = '5.000000001') => `d|755|0:0|4096|2|1.0|${ctime}|77|${path}`;
const FOLDERS = [folder('/usr'), folder('/opt')];
const INSIDE = [folder('/usr/two\nlines|é'), folder('/usr/\udcff')];

let cache: string;
beforeEach(() => void vi.stubEnv('XDG_CACHE_HOME', (cache = mkdtempSync(join(tmpdir(), 'listings-')))));
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(cache, { recursive: true });
});

test('a listing serves only the same folders, with the same paths left out', () => {
  new KeptListing(FOLDERS, ['/proc']).save(INSIDE);

  expect(new KeptListing(FOLDERS.toReversed(), ['/proc']).load()).toEqual(INSIDE);
  expect(new KeptListing([folder('/usr')], ['/proc']).load()).toBeNull();
  expect(new KeptListing([folder('/usr', '5.000000002'), folder('/opt')], ['/proc']).load()).toBeNull();
  expect(new KeptListing(FOLDERS, ['/proc', '/usr/share']).load()).toBeNull();
});

test('the number of kept listings is bounded', () => {
  for (let image = 0; image < 30; image++) new KeptListing([folder('/usr', `${image}.0`)], []).save(INSIDE);

  expect(readdirSync(join(cache, 'shadow-test/listings'))).toHaveLength(24);
});

test('a cache that cannot be written keeps nothing, and is no error', () => {
  writeFileSync(join(cache, 'shadow-test'), '');
  const listing = new KeptListing(FOLDERS, []);

  listing.save(INSIDE);

  expect(listing.load()).toBeNull();
});

test("the contents of sealed folders leave out the folders, their neighbours and a container's own files", () => {
  const sealed = new SealedFolders(10, new Set());
  const outside = [folder('/usr'), folder('/usr2', '11.0'), folder('/usr2/a', '11.0')];
  expect(outside.map((record) => sealed.admit(parseRecord(record)))).toEqual([true, false, false]);

  expect(sealed.contentsAmong([...outside, ...INSIDE])).toEqual(INSIDE);
});
