import { existsSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { identifyProcess, isRunning, signal } from '../processes.ts';
import { noteForCleanUp, readNotes } from './run-folder.ts';

/** Notes the calling process as a worker of a run. A worker thread is not noted: it dies with the command. */
export function enlistWorker(runDir: string): void {
  if (isMainThread && existsSync(runDir)) noteForCleanUp(runDir, 'worker', identifyProcess(process.pid));
}

/** Kills a run's workers. One whose test never yields would not notice that the run is over. */
export function killWorkers(runDir: string): void {
  for (const { pid } of readNotes(runDir, 'worker').filter(isRunning)) signal(pid, 'SIGKILL');
}
