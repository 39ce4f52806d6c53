import { rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { EngineInfo } from '../engine-info.ts';
import { type Labels, ownerIsDead, ownerLabels, runOf } from './labels.ts';
import { removeLeftovers } from './leftovers.ts';
import { answers } from '../ping.ts';
import { endBuilds, endExecMonitors } from './podman-leftovers.ts';
import { startPodmanService } from '../podman-service.ts';
import { endGroup, readIfPresent } from '../processes.ts';
import { listRunFolders, noteForCleanUp, readNotes } from './run-folder.ts';

// mmdebstrap needs a while to unmount and delete its tree.
const HELPER_GRACE_MS = 30_000;
const SERVICE_GRACE_MS = 3000;

/** Removes everything that is noted in a run's folder, and then the folder. A failed step stops no other. */
export async function cleanUpRun(dir: string): Promise<void> {
  const runId = runIdOf(dir);
  await Promise.allSettled([
    ...readNotes(dir, 'helper').map((helper) => endGroup(helper, HELPER_GRACE_MS)),
    ...readNotes(dir, 'engine').map((engine) => clearEngine(engine, runId)),
    clearIncus(dir, runId),
  ]);
  await Promise.all(readNotes(dir, 'service').map((service) => endGroup(service, SERVICE_GRACE_MS)));
  await endExecMonitors(runId);
  await Promise.allSettled(readNotes(dir, 'scratch').map(removeUnlessMounted));
  rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
}

/** An mmdebstrap that was killed outright may have left parts of the machine's /dev mounted in its tree. */
async function removeUnlessMounted(folder: string): Promise<void> {
  if (readIfPresent('/proc/self/mounts').includes(basename(folder))) return;
  await rm(folder, { recursive: true, force: true });
}

async function clearEngine(engine: EngineInfo, runId: string): Promise<void> {
  let { endpoint } = engine;
  // Podman's containers and networks outlive its service, so a new service can remove them.
  if (engine.isPrivate && !(await answers(endpoint, 5000)))
    ({ endpoint } = await startPodmanService(engine.runDir));
  if (engine.kind === 'podman') await endBuilds(endpoint, engine.runDir).catch(() => {});
  // What dead runs left is removed here too: the same request lists it, and no run's start is delayed.
  await removeLeftovers(endpoint, leftBy(runId));
}

async function clearIncus(dir: string, runId: string): Promise<void> {
  // Each worker notes the same daemon.
  const [endpoint] = readNotes(dir, 'incus');
  if (!endpoint) return;
  const { removeIncusLeftovers } = await import('../incus/leftovers.ts');
  await removeIncusLeftovers(endpoint, leftBy(runId));
}

/** Picks what this run owns, and what any dead run has left. */
function leftBy(runId: string): (labels: Labels) => boolean {
  return (labels) => runOf(labels) === runId || ownerIsDead(labels);
}

/** Cleans up after runs that died together with their janitor, as when a CI job is killed. */
export async function cleanUpDeadRuns(): Promise<void> {
  await Promise.allSettled(listRunFolders().map(async (dir) => claimDeadRun(dir) && cleanUpRun(dir)));
}

/** Becomes the owner of a dead run. If two processes try at once, the one whose note comes first wins. */
function claimDeadRun(dir: string): boolean {
  const owners = readNotes(dir, 'owner');
  if (owners.length === 0 || !owners.every(ownerIsDead)) return false;
  const claim = ownerLabels(runIdOf(dir));
  noteForCleanUp(dir, 'owner', claim);
  return isDeepStrictEqual(readNotes(dir, 'owner')[owners.length], claim);
}

function runIdOf(dir: string): string {
  return runOf(readNotes(dir, 'owner')[0] ?? {}) ?? 'unknown';
}
