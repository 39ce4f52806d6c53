import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { deserialize, serialize } from 'node:v8';

import { Date } from '../common/clock.ts';

/** A build as it is kept between runs. */
export interface Snapshot {
  /** A hash of each source file in the workspace. */
  digests: ReadonlyMap<string, string>;
  /** A tar archive of the builder's /build. */
  workspace: Buffer;
  /** A tar archive to unpack on test hosts; null when the build stopped at an error. */
  programs: Buffer | null;
}

const KEPT_BUILDS = 12;

/** The folder of kept builds, maps of what tests executed, exported images, resident helpers or disks. */
export function buildCacheFolder(
  kind: 'source-builds' | 'test-maps' | 'root-archives' | 'resident' | 'vm-disks' = 'source-builds',
): string {
  const chosen = process.env['XDG_CACHE_HOME'] ?? '';
  return join(isAbsolute(chosen) ? chosen : join(homedir(), '.cache'), 'shadow-test', kind);
}

/** The build kept under a key. Null when there is none, or it cannot be read. */
export function loadSnapshot(key: string): Snapshot | null {
  const path = join(buildCacheFolder(), key);
  try {
    const snapshot = deserialize(readFileSync(path)) as Snapshot;
    utimesSync(path, new Date(), new Date());
    return snapshot;
  } catch {
    return null;
  }
}

/** Keeps a build in place of the key's last, in one step, and drops those that were used least recently. */
export function saveSnapshot(key: string, snapshot: Snapshot): void {
  const folder = buildCacheFolder();
  const draft = join(folder, `${key}.${process.pid}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  try {
    writeFileSync(draft, serialize(snapshot));
    renameSync(draft, join(folder, key));
  } finally {
    rmSync(draft, { force: true });
  }
  for (const path of keptBuilds().slice(KEPT_BUILDS)) rmSync(path, { force: true });
}

/** Removes the kept builds, maps and helpers, and counts the builds. A run that is under way has its own copy. */
export function clearBuildCache(): number {
  const paths = keptBuilds();
  for (const path of paths) rmSync(path, { force: true });
  for (const kind of ['test-maps', 'resident'] as const)
    rmSync(buildCacheFolder(kind), { recursive: true, force: true });
  return paths.length;
}

/** The most recently used comes first. */
function keptBuilds(): string[] {
  const folder = buildCacheFolder();
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .map((name) => join(folder, name))
    .map((path) => ({ path, used: statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
    .sort((left, right) => right.used - left.used)
    .map(({ path }) => path);
}
