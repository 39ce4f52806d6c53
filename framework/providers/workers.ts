import { existsSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { identify, isRunning, signal } from './processes.ts';
import { note, readNotes } from './run-folder.ts';

/** Notes the calling process as a worker of a run, unless it is only a thread of the command. */
export function enlistWorker(runDir: string): void {
  if (isMainThread && existsSync(runDir)) note(runDir, 'worker', identify(process.pid));
}

/** Kills a run's workers. One whose test never yields would not notice that the run is over. */
export function killWorkers(runDir: string): void {
  for (const { pid } of readNotes(runDir, 'worker').filter(isRunning)) signal(pid, 'SIGKILL');
}
