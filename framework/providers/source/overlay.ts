import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { within } from '../client.ts';
import type { Container } from '../container.ts';
import { runStep } from './run-step.ts';

/** A source build, as workers see it. Plain JSON; the paths are in the run's folder. */
export interface Overlay {
  /** A tar archive to unpack over a container's root. */
  programsFile: string;
  /** Where containers hand in their counters, or null without `--gcov`. */
  countersDir: string | null;
}

/** Restore leaves this folder alone. counters.c and package.sh name it too. */
const COUNTERS = '/var/lib/shadow-test/counters';
const TIMEOUT_MS = 60_000;

/** Puts the built programs in place of the distro's, in a container that has just started. */
export async function installOverlay(container: Container, overlay: Overlay): Promise<void> {
  const argv = ['sh', '-c', 'umask 022 && tar -xpf - -C /'];
  await within(TIMEOUT_MS, runStep(container, 'Installing the built programs', argv, readFileSync(overlay.programsFile)));
}

/** Hands in all that a container has counted so far, in place of what it handed in before. */
export async function gatherCounters(container: Container, { countersDir }: Overlay): Promise<void> {
  if (countersDir === null) return;
  const argv = ['tar', '-cf', '-', '-C', COUNTERS, '.'];
  const archive = await within(TIMEOUT_MS, runStep(container, 'Gathering coverage', argv));
  const path = join(countersDir, container.id);
  writeFileSync(path, archive);
  renameSync(path, `${path}.tar`);
}
