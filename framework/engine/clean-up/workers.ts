import { existsSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { sleep } from '../../common/clock.ts';
import { identifyProcess, isRunning, signal } from '../processes.ts';
import { noteForCleanUp, readNotes } from './run-folder.ts';

const CREATION_MS = 500;

/** Notes the calling process as a worker of a run. A worker thread is not noted: it dies with the command. */
export function enlistWorker(runDir: string): void {
  if (isMainThread && existsSync(runDir)) noteForCleanUp(runDir, 'worker', identifyProcess(process.pid));
}

/**
 * Kills a run's workers at once. One whose test never yields would not notice that the run is over.
 * It resolves when the engine has had time to finish a container that it was creating for one.
 */
export async function killWorkers(runDir: string): Promise<void> {
  const workers = readNotes(runDir, 'worker').filter(isRunning);
  for (const { pid } of workers) signal(pid, 'SIGKILL');
  if (workers.length > 0) await sleep(CREATION_MS);
}
