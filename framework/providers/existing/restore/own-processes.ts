import { Date, sleep } from '../../../common/clock.ts';
import { decode } from '../../../transport/bytes.ts';
import { quote } from '../../../transport/quote.ts';
import type { Remote } from '../../../transport/remote.ts';
import { LIST_PROCESSES, parseProcesses, type ProcessInfo } from '../../../restore/processes.ts';
import { UnrestorableError } from '../../../restore/repair.ts';
import { runSections } from '../../../restore/sections.ts';

const KILL_LIMIT_MS = 5000;
const NO_SSHD = -1;
const grepHasZ = new WeakMap<Remote, boolean>();

/** How the processes that tests started are told from those of the host's other users. */
export interface Ownership {
  /** `NAME=VALUE` of the variable that they inherit. */
  readonly marker: string;
  /** The sessions that their commands led. */
  readonly sessions: ReadonlySet<number>;
  /** The keys of those that were recognised earlier. */
  readonly known: ReadonlySet<string>;
}

/** The live processes that are marked or known, that were left in one of the sessions, or that descend from such. */
export function selectOwn(
  all: readonly ProcessInfo[],
  marked: ReadonlySet<number>,
  { sessions, known }: Omit<Ownership, 'marker'>,
): ProcessInfo[] {
  const live = all.filter(({ isZombie }) => !isZombie);
  // A process with the ID of a command that has ended is somebody else's, and so is its session.
  const pids = new Set(live.map(({ pid }) => pid));
  const isOwn = ({ pid, key, session }: ProcessInfo): boolean =>
    marked.has(pid) || known.has(key) || (sessions.has(session) && !pids.has(session));
  const own = new Set(live.filter(isOwn));
  for (const parent of own) for (const child of live) if (child.parentPid === parent.pid) own.add(child);
  return [...own].filter(({ pid }) => pid !== 1);
}

/** Lists them. The harness's waiting shells and running commands count only `withChannels`. */
export async function listOwn(
  remote: Remote,
  ownership: Ownership,
  withChannels: boolean = false,
): Promise<ProcessInfo[]> {
  // A busybox grep that has -z needs it to see past a NUL. One that lacks it ends a line there anyway.
  if (!grepHasZ.has(remote)) grepHasZ.set(remote, (await remote.query('echo a | grep -qz a')).exitCode === 0);
  const flags = grepHasZ.get(remote) ? '-lsFz' : '-lsF';
  const output = await runSections(remote, 'list processes', {
    processes: LIST_PROCESSES,
    marked: `grep ${flags} ${quote(ownership.marker)} /proc/[0-9]*/environ || :`,
  });
  const service = await remote.service.current();
  const all = parseProcesses(decode(output.processes), withChannels ? NO_SSHD : service.parentPid);
  const marked = new Set((decode(output.marked).match(/\d+/g) ?? []).map(Number));
  return selectOwn(all, marked, ownership).filter(({ session }) => session !== service.pid);
}

/** Kills what `list` gives, until it gives nothing. */
export async function killAll(remote: Remote, list: () => Promise<readonly ProcessInfo[]>): Promise<void> {
  const deadline = Date.now() + KILL_LIMIT_MS;
  for (let round = 0, found = await list(); found.length > 0; round++, found = await list()) {
    if (round > 2 && Date.now() > deadline)
      throw new UnrestorableError(`the process ${found[0]?.name} cannot be killed`);
    await remote.service.request(`kill -KILL ${found.map(({ pid }) => pid).join(' ')}`, KILL_LIMIT_MS);
    await sleep(1);
  }
}
