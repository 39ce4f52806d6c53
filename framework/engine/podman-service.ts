import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { excerpt } from '../common/errors.ts';
import type { Endpoint } from './endpoint.ts';
import { ping } from './ping.ts';
import type { EngineProduct } from './ping.ts';
import { findProgram, identifyProcess, readIfPresent, waitUntil } from './processes.ts';
import { noteForCleanUp } from './clean-up/run-folder.ts';

const START_TIMEOUT_MS = 60_000;

/** Whether cgroups v1 and v2 are mounted side by side. crun, Podman's usual runtime, refuses that. */
export function hasHybridCgroups(): boolean {
  return existsSync('/sys/fs/cgroup/unified/cgroup.controllers');
}

/** Starts a Podman service whose socket is in a run's folder. Cleaning up the run stops it. */
export async function startPodmanService(runDir: string): Promise<EngineProduct & { endpoint: Endpoint }> {
  const podman = findProgram('podman');
  if (podman === null) throw new Error('Podman is not installed. "npm run setup" installs it.');

  const stem = join(runDir, `podman-${randomBytes(2).toString('hex')}`);
  const endpoint = { socketPath: `${stem}.sock` };
  const runtime = hasHybridCgroups() && findProgram('runc', true) !== null ? ['--runtime', 'runc'] : [];
  const log = openSync(`${stem}.log`, 'w');
  // In a group of its own, Ctrl-C does not end it before it has removed the containers.
  // execa would take longer to load than Podman takes to start.
  const service = spawn(
    podman,
    [...runtime, 'system', 'service', '--time=0', `unix://${endpoint.socketPath}`],
    {
      detached: true,
      // A pipe would break when this process is killed.
      stdio: ['ignore', 'ignore', log],
      // Even an empty variable would turn podman into a client of another service.
      env: { ...process.env, CONTAINER_HOST: undefined, CONTAINER_CONNECTION: undefined },
      cwd: '/',
    },
  );
  closeSync(log);
  service.unref();
  if (service.pid !== undefined) noteForCleanUp(runDir, 'service', identifyProcess(service.pid));

  let ending: string | undefined;
  service.on('error', ({ message }) => (ending = message));
  service.on('exit', (status, signal) => (ending = `It ended with ${signal ?? `status ${status}`}.`));
  let product: EngineProduct | undefined;
  const settled = async (): Promise<boolean> => {
    if (existsSync(endpoint.socketPath))
      product = await ping(endpoint, START_TIMEOUT_MS).catch(() => undefined);
    return product !== undefined || ending !== undefined;
  };
  await waitUntil(settled, START_TIMEOUT_MS, 3);
  if (product !== undefined) return { ...product, endpoint };

  const printed = excerpt(readIfPresent(`${stem}.log`).trim(), 600) || (ending ?? 'It printed nothing.');
  const cause =
    ending === undefined ? `it did not answer within ${START_TIMEOUT_MS / 1000} s` : 'it did not start';
  throw new Error(`${cause}. "podman info" must work; "npm run setup" installs what it needs.\n${printed}`);
}
