import { lstatSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { MANIFEST } from './artifacts.ts';
import { changedAt, namesIn, storedRuns, type RunHeader, type StoredRun } from './run-file.ts';
import { safeName } from './text.ts';

/** The folder, inside the artifacts folder, with Allure's results. Each file's name begins with its run's ID. */
export const ALLURE_FOLDER = 'allure-results';

/** The name of a run's JUnit file. */
export function junitName(shard: RunHeader['shard']): string {
  return shard ? `junit-${shard.index}-of-${shard.count}.xml` : 'junit.xml';
}

/**
 * Removes what earlier runs wrote into the artifacts folder, file by file, and nothing else.
 * Runs that overlap with this one stay, and so do the other shards of its series.
 */
export function pruneEarlierRuns(current: StoredRun): void {
  const { artifactsDir, header } = current;
  const others = storedRuns(artifactsDir).filter((run) => run.path !== current.path);
  const otherShards = others.filter(
    (run) => header.shard && run.header.shard?.series === header.shard.series,
  );
  // When this shard has been here before, the series is being run again and all its old results go.
  const isRepeat = otherShards.some((run) => run.header.shard?.index === header.shard?.index);
  const kept = others.filter(
    (run) =>
      isAlive(run.header) ||
      changedAt(run.path) > header.startedAt ||
      (!isRepeat && otherShards.includes(run)),
  );
  const stale = others.filter((run) => !kept.includes(run));
  const cutoff = Math.min(header.startedAt, ...kept.map((run) => run.header.startedAt));

  for (const distro of new Set(stale.flatMap((run) => run.header.distros))) {
    const folder = join(artifactsDir, safeName(distro));
    for (const name of namesIn(folder)) removeTestFolder(join(folder, name), cutoff);
  }
  const allureFolder = join(artifactsDir, ALLURE_FOLDER);
  for (const run of stale) {
    const allureFiles = namesIn(allureFolder).filter((name) => name.startsWith(run.header.id));
    for (const name of allureFiles) rmSync(join(allureFolder, name), { force: true });
    const junit = join(artifactsDir, safeName(junitName(run.header.shard)));
    if (changedAt(junit) < cutoff) rmSync(junit, { force: true });
    rmSync(run.path, { force: true });
  }
}

function isAlive({ owner }: RunHeader): boolean {
  try {
    return owner.host === hostname() && owner.pid !== process.pid && process.kill(owner.pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function removeTestFolder(folder: string, cutoff: number): void {
  for (const file of ownFiles(folder, cutoff)) {
    rmSync(join(folder, file), { force: true });
    for (let parent = dirname(file); parent !== '.'; parent = dirname(parent))
      removeIfEmpty(join(folder, parent));
    if (file === MANIFEST) removeIfEmpty(folder);
  }
}

function ownFiles(folder: string, cutoff: number): string[] {
  try {
    if (!lstatSync(folder).isDirectory() || changedAt(join(folder, MANIFEST)) >= cutoff) return [];
    const { files } = JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')) as { files: string[] };
    return [...files.filter((file) => file.split('/').every((part) => /^[^.]/.test(part))), MANIFEST];
  } catch {
    // Without a manifest the folder is somebody else's.
    return [];
  }
}

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It still holds files: more of ours, or somebody else's.
  }
}
