import { existsSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';

import { Date } from '../../common/clock.ts';
import { buildCacheFolder } from '../../source/cache.ts';

const KEPT_DISKS = 6;

/** The folder that has a folder for each kept disk. */
export function diskCacheFolder(): string {
  return buildCacheFolder('vm-disks');
}

/** Notes that a run uses this disk, and drops those that were used least recently. */
export function markUsed(folder: string): void {
  utimesSync(folder, new Date(), new Date());
  for (const old of keptDisks().slice(KEPT_DISKS)) rmSync(old, { recursive: true, force: true });
}

/** Removes the kept disks, and returns how many there were. */
export function clearDisks(): number {
  const folders = keptDisks();
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
  return folders.length;
}

/** The most recently used comes first. A name with a dot is a disk that some run is still making. */
function keptDisks(): string[] {
  const usedAt = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return (existsSync(diskCacheFolder()) ? readdirSync(diskCacheFolder()) : [])
    .filter((name) => !name.includes('.'))
    .map((name) => join(diskCacheFolder(), name))
    .sort((left, right) => usedAt(right) - usedAt(left));
}
