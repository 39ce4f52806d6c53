/** A process on a host. */
export interface ProcessInfo {
  /** Its process ID. */
  readonly pid: number;
  /** The program's name. */
  readonly name: string;
  /** Its parent's process ID. */
  readonly parentPid: number;
  /** Its session's ID. */
  readonly session: number;
  /** Whether it has ended, and only waits for its parent to notice. */
  readonly isZombie: boolean;
  /** Whether it is running or waits for a processor, as one does that has just been sent a signal. */
  readonly isRunnable: boolean;
  /** Its ID and start time, which together never come twice. */
  readonly key: string;
}

/** The pattern of the files whose content `parseProcesses` reads. */
export const PROCESS_FILES: string = '/proc/[0-9]*/stat';

/** Prints those files. */
export const LIST_PROCESSES: string = `cat ${PROCESS_FILES} 2>/dev/null || :`;

// The name is in brackets and may hold anything, so the fields that follow it anchor the match.
const STAT_LINE =
  /^(\d+) \((.{0,64}?)\) (\S) (\d+) -?\d+ (-?\d+) -?\d+ -?\d+ (-?\d+)(?: -?\d+){12} (\d+) /gms;
// The flag of the kernel's own threads, which a virtual machine shows. They come and go by themselves.
const PF_KTHREAD = 0x200000;

/** The name of a process that a signal has stopped, whoever's it is; null when there is none. */
export function findStopped(text: string): string | null {
  if (!text.includes(') T ')) return null;
  return [...text.matchAll(STAT_LINE)].find(([, , , state]) => state === 'T')?.[2] ?? null;
}

/** The processes that are not the harness's own: those lie in sessions that its sshd started and still has. */
export function parseProcesses(text: string, sshdPid: number): ProcessInfo[] {
  const lines = [...text.matchAll(STAT_LINE)].filter((fields) => !(Number(fields[6]) & PF_KTHREAD));
  const all = lines.map(([, pid, name = '', state, parentPid, session, , started]) => ({
    pid: Number(pid),
    name,
    parentPid: Number(parentPid),
    session: Number(session),
    isZombie: state === 'Z',
    isRunnable: state === 'R',
    key: `${pid}@${started}`,
  }));
  const channels = new Set(all.filter(({ parentPid }) => parentPid === sshdPid).map(({ pid }) => pid));
  return all.filter(({ pid, session }) => !channels.has(pid) && !channels.has(session));
}
