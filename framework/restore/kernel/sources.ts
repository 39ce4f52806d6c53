import { loadScript } from '../../common/script.ts';
import { decode } from '../../transport/bytes.ts';
import type { IdleShell } from '../../transport/idle-shell.ts';
import { quoteAll } from '../../transport/quote.ts';
import type { Remote } from '../../transport/remote.ts';

/** `own` is a container of the harness's. On a `shared` host, other people and programs may be at work. */
export type HostKind = 'own' | 'shared';

/** Where a host's kernel shows the state that a test could change. */
export interface KernelSources {
  /** Shell patterns of files. */
  readonly patterns: readonly string[];
  /** The files of the sysctls. */
  readonly sysctls: readonly string[];
  /** A script that prints what no file shows. It is empty on most containers. */
  readonly script: string;
}

const ON_ANY_HOST = ['/proc/sysvipc/*', '/proc/sys/kernel/hostname', '/proc/sys/kernel/domainname'];
const ON_OWN_HOST = ['/proc/self/mounts', '/proc/keys'];
const NETWORK_FILES = [
  ...['route', 'fib_trie', 'ipv6_route', 'if_inet6', 'arp', 'ip_tables_names'].map(
    (name) => `/proc/net/${name}`,
  ),
  ...['flags', 'mtu', 'address'].map((name) => `/sys/class/net/*/${name}`),
];
// No file shows the packet filter, the routing rules or traffic control.
const LIST_RULES = String.raw`set -f; for lister in 'nft -s list ruleset' 'ip rule' 'tc qdisc'; do set -- $lister
  ! command -v "$1" >/dev/null || printf 'rules:%s\n' $("$@" 2>/dev/null); done; set +f`;
// In a container, the scan of the files finds these.
const LIST_POSIX_OBJECTS = String.raw`for path in /dev/shm/* /dev/shm/.[!.]* /dev/mqueue/* /dev/mqueue/.[!.]*; do
  [ ! -f "$path" ] || printf 'file:%s\n' "$path"; done`;

/** Asks a host what its privileges let a test change. */
export async function findKernelSources(remote: Remote, kind: HostKind): Promise<KernelSources> {
  const probe = loadScript(import.meta.url, 'watched-files.sh');
  const watched = decode(await remote.demand('probe the kernel', probe)).split('\n');
  const sysctls = watched.filter((line) => line.startsWith('/'));
  if (kind === 'shared') return { patterns: ON_ANY_HOST, sysctls, script: LIST_POSIX_OBJECTS };
  const patterns = [...ON_ANY_HOST, ...ON_OWN_HOST];
  return watched.includes('network')
    ? { patterns: [...patterns, ...NETWORK_FILES], sysctls, script: LIST_RULES }
    : { patterns, sysctls, script: '' };
}

/** The script whose output `parseReading` takes, for the long-lived shell. One grep reads all the files. */
export function kernelScript({ patterns, sysctls, script }: KernelSources): string {
  const words = [...patterns, ...inheritedFrom('$$', '$PPID')].join(' ');
  return `grep -as '' ${words} ${quoteAll(sysctls)} || :\n${script}`;
}

/** The files that this script reads when `shell` runs it, as patterns. */
export function kernelFiles({ patterns, sysctls }: KernelSources, shell: IdleShell): string[] {
  return [...patterns, ...inheritedFrom(shell.pid, shell.parentPid), ...sysctls];
}

// Every command inherits from sshd, and every query from the long-lived shell.
function inheritedFrom(...pids: (string | number)[]): string[] {
  return pids.flatMap((pid) =>
    ['limits', 'oom_score_adj', 'stat', 'status'].map((name) => `/proc/${pid}/${name}`),
  );
}
