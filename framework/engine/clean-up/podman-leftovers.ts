import { basename } from 'node:path';
import { Date } from '../../common/clock.ts';
import { clientFor, within } from '../client.ts';
import type { Endpoint } from '../endpoint.ts';
import { namePrefix } from './labels.ts';
import {
  descendantsOf,
  identifyProcess,
  isRunning,
  listProcesses,
  readIfPresent,
  signal,
  waitUntil,
} from '../processes.ts';
import { readNotes } from './run-folder.ts';

const BUILD_END_TIMEOUT_MS = 10_000;

/** A host name that a run adds to /etc/hosts of its build steps. Clean-up finds the run's steps by it. */
export function buildMarker(runDir: string): string {
  return `${basename(runDir)}.invalid`;
}

/**
 * Ends a run's builds on this machine. Podman lets a RUN step go on after its client has left, and
 * forgets the working container if the service stops first. Once the step is killed, it cleans up itself.
 */
export async function endBuilds(endpoint: Endpoint, runDir: string): Promise<void> {
  const notes = readNotes(runDir, 'build');
  const begun = notes.filter(({ running }) => running);
  if (begun[0] === undefined || begun.length * 2 === notes.length) return;

  const since = begun[0].time;
  await waitUntil(
    async () => {
      const all = listProcesses();
      const steps = all
        .filter(({ argv }) => argv[0]?.endsWith('-oci-runtime'))
        .flatMap(({ pid }) => descendantsOf(pid, all))
        .filter(({ pid }) => readIfPresent(`/proc/${pid}/root/etc/hosts`).includes(buildMarker(runDir)));
      for (const { pid } of steps) signal(pid, 'SIGKILL');
      return steps.length === 0 && !(await hasWorkingContainers(endpoint, since));
    },
    BUILD_END_TIMEOUT_MS,
    100,
  );
}

async function hasWorkingContainers(endpoint: Endpoint, since: number): Promise<boolean> {
  const { modem } = clientFor(endpoint);
  const path = '/v4.0.0/libpod/containers/json?';
  const request = { path, method: 'GET', options: { all: true, external: true }, statusCodes: { 200: true } };
  const listed = new Promise<{ State: string; Created: string }[]>((resolve, reject) => {
    modem.dial(request, (error, result) => (error ? reject(error) : resolve(result as [])));
  });
  const containers = await within(BUILD_END_TIMEOUT_MS, listed);
  return containers.some(({ State, Created }) => State === 'storage' && Date.parse(Created) / 1000 >= since);
}

/** Ends the conmon processes that Podman keeps for five minutes after each exec in the run's containers. */
export async function endExecMonitors(runId: string): Promise<void> {
  const monitors = listProcesses()
    .filter(({ argv }) => basename(argv[0] ?? '') === 'conmon' && argv.includes('--exit-delay'))
    .filter(({ argv }) => argv.some((argument) => argument.startsWith(namePrefix(runId))))
    .map(({ pid }) => identifyProcess(pid));
  for (const { pid } of monitors) signal(pid, 'SIGKILL');
  await waitUntil(() => !monitors.some(isRunning), 200);
}
