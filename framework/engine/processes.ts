import { accessSync, constants, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

import { performance, sleep } from '../common/clock.ts';

/** Identifies one process. Its ID alone would not, because the kernel reuses IDs. */
export interface ProcessIdentity {
  /** The process ID. */
  pid: number;
  /** The boot and the moment at which it started. Empty on a system without /proc. */
  started: string;
}

/** A process on this machine. */
export interface LocalProcess {
  /** The process ID. */
  pid: number;
  /** The parent's process ID. */
  parent: number;
  /** The command line. */
  argv: string[];
}

/** The text of a file that may be missing or unreadable, as under /proc; empty then. */
export function readIfPresent(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The fields of /proc/PID/stat from the state on. The name before it may hold spaces and brackets. */
function statusFields(pid: number): string[] {
  const text = readIfPresent(`/proc/${pid}/stat`);
  return text === '' ? [] : text.slice(text.lastIndexOf(')') + 2).split(' ');
}

/** The identity of a running process. */
export function identifyProcess(pid: number): ProcessIdentity {
  const ticks = statusFields(pid)[19];
  const boot = readIfPresent('/proc/sys/kernel/random/boot_id').trim();
  return { pid, started: ticks === undefined ? '' : `${boot}/${ticks}` };
}

/** Whether the same process still runs. A zombie does not. */
export function isRunning({ pid, started }: ProcessIdentity): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false;
  }
  const now = identifyProcess(pid).started;
  return now === '' || (now === started && statusFields(pid)[0] !== 'Z');
}

/** Signals a process, or a group when `pid` is negative. It may have ended already. */
export function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch {
    // Gone, or another user's: either way there is nothing more to do.
  }
}

/** Polls until `done` holds, and says whether it did in time. */
export async function waitUntil(
  done: () => boolean | Promise<boolean>,
  timeoutMs: number,
  intervalMs: number = 5,
): Promise<boolean> {
  const deadline = performance.now() + timeoutMs;
  while (!(await done())) {
    if (performance.now() > deadline) return false;
    await sleep(intervalMs);
  }
  return true;
}

/** Ends the group that a process leads, by force once `graceMs` have passed. */
export async function endGroup(leader: ProcessIdentity, graceMs: number): Promise<void> {
  for (const name of ['SIGTERM', 'SIGKILL'] as const) {
    if (!isRunning(leader)) return;
    signal(-leader.pid, name);
    await waitUntil(() => !isRunning(leader), graceMs);
  }
}

/** Every process that /proc shows. */
export function listProcesses(): LocalProcess[] {
  if (process.platform !== 'linux') return [];
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .map((pid) => ({
      pid,
      parent: Number(statusFields(pid)[1]),
      argv: readIfPresent(`/proc/${pid}/cmdline`).split('\0'),
    }));
}

/** The children of a process, their children and so on. */
export function descendantsOf(pid: number, all: readonly LocalProcess[]): LocalProcess[] {
  return all
    .filter(({ parent }) => parent === pid)
    .flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}

/** The path of a program on PATH or, when `system` is set, in the sbin folders too. */
export function findProgram(name: string, system: boolean = false): string | null {
  const folders = (process.env['PATH'] ?? '').split(delimiter).filter((folder) => folder !== '');
  for (const folder of system ? [...folders, '/usr/sbin', '/sbin'] : folders) {
    try {
      accessSync(join(folder, name), constants.X_OK);
      return join(folder, name);
    } catch {
      continue;
    }
  }
  return null;
}
