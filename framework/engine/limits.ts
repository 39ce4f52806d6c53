import type { EngineInfo } from './engine-info.ts';
import { readIfPresent } from './processes.ts';

/** A resource limit of the processes in a container. */
export interface Ulimit {
  /** `nofile` or `nproc`. */
  Name: string;
  /** The limit in force. */
  Soft: number;
  /** How far a process may raise it. */
  Hard: number;
}

/** The most memory that a container may use, in bytes. */
export const MEMORY_LIMIT: number = 2 * 1024 ** 3;
/** The most processes that a container may hold. */
export const PROCESS_LIMIT: number = 1024;

// The kernel's default ceiling, which any engine can grant.
const OPEN_FILES: Ulimit = { Name: 'nofile', Soft: 1024, Hard: 4096 };

/**
 * The ulimits to ask for. Podman's defaults are above the hard limits of many machines, and the runtime
 * then refuses to start. A private service inherits this process's limits, so they are known. Another
 * engine's are not, and it is asked for a low limit on processes once it has `refused` its own default.
 */
export function ulimitsFor(engine: EngineInfo, refused: boolean): Ulimit[] {
  const processes = refused ? 4096 : engine.isPrivate ? serviceProcessLimit() : Number.NaN;
  return Number.isNaN(processes)
    ? [OPEN_FILES]
    : [OPEN_FILES, { Name: 'nproc', Soft: processes, Hard: processes }];
}

/** Podman inherits the hard limit and lowers it to the number of process IDs. NaN when unlimited. */
function serviceProcessLimit(): number {
  const inherited = /^Max processes +\S+ +(\d+)/m.exec(readIfPresent('/proc/self/limits'))?.[1];
  return Math.min(Number(inherited), Number(readIfPresent('/proc/sys/kernel/pid_max')) || Infinity);
}

/** Whether an engine's message says that it could not set a ulimit. */
export function refusesUlimits(message: string): boolean {
  return /rlimit/i.test(message);
}

/** Whether it says that memory and processes cannot be limited, as without delegated cgroups. */
export function refusesCgroupLimits(message: string): boolean {
  return /cgroup|controller/i.test(message) && /memory|pids|swap/i.test(message);
}

/** What to do about a failure of the runtime, when it is a known one; else empty. */
export function runtimeAdvice(message: string): string {
  if (/hybrid mode/i.test(message)) {
    return '\ncrun cannot use this machine\'s cgroups. Install runc, and set runtime = "runc" in containers.conf.';
  }
  if (/insufficient UIDs|newuidmap/i.test(message)) {
    return '\nA rootless engine needs newuidmap and ranges in /etc/subuid and /etc/subgid: see "shadow-test doctor".';
  }
  if (/slirp4netns|pasta|\/dev\/net\/tun/.test(message)) {
    return '\nA rootless engine joins hosts with slirp4netns or pasta, which "npm run setup" installs and which must be able to open /dev/net/tun.';
  }
  return /iptables/.test(message) ? '\nNetworks need iptables. "npm run setup" installs it.' : '';
}
