/** An object through which processes talk to each other, and which outlives them. */
export interface IpcObject {
  /** `msg`, `sem` or `shm` for System V, and `file` for a POSIX queue, semaphore or shared memory. */
  readonly kind: string;
  /** Its ID, or its path. */
  readonly name: string;
  /** The UID that created a System V object. */
  readonly creator: string;
  /** The processes that created it or used it last, as far as the kernel records them. */
  readonly pids: readonly string[];
  /** Whether a process has it attached. */
  readonly isAttached: boolean;
  /** Its key, mode, owner and number of messages. */
  readonly state: string;
}

/** What the kernel holds for a host, besides files and processes. */
export interface KernelReading {
  /** The IPC objects, by kind and name. */
  readonly objects: ReadonlyMap<string, IpcObject>;
  /** The sysctls, the host name and the domain name, by their paths in /proc/sys. */
  readonly settings: ReadonlyMap<string, string>;
  /** What can be compared and not put back, by a plural name that suits a message. */
  readonly fixed: ReadonlyMap<string, string>;
}

const SHELL_FILE = /^\/proc\/\d+\/(\w+)$/;
// In /proc/PID/stat, counted from the field after the name: nice, real-time priority and policy.
const SCHEDULING_FIELDS = [16, 37, 38];
// The kernel adds these IPv6 addresses and routes by itself, a moment after an interface comes up.
const AUTOMATIC_IPV6 = /^(fe80|ff0)/;
// A login or another container makes these keyrings, and the kernel lists those of users in .user_reg.
const AUTOMATIC_KEYRING = / keyring +(_|\.user_reg:)/;

/** Reads lines of the form `SOURCE:TEXT`, as `grep ''` prints them for several files. */
export function parseReading(output: string): KernelReading {
  const sources = new Map<string, string[]>();
  for (const line of output.split('\n')) {
    const colon = line.indexOf(':');
    if (colon < 0) continue;
    const lines = sources.get(line.slice(0, colon)) ?? [];
    sources.set(line.slice(0, colon), lines);
    lines.push(line.slice(colon + 1));
  }
  const objects: IpcObject[] = [];
  const settings = new Map<string, string>();
  const fixed = new Map<string, string>();
  for (const [source, lines] of sources) {
    if (source.startsWith('/proc/sysvipc/')) objects.push(...systemVObjects(source.slice(-3), lines));
    else if (source === 'file') objects.push(...lines.map(posixObject));
    else if (source.startsWith('/proc/sys/')) settings.set(source, lines.join('\n'));
    else {
      const [name, stable] = stablePart(source, lines);
      if (stable.length > 0) fixed.set(name, `${fixed.get(name) ?? ''}${stable.join('\n')}\n`);
    }
  }
  return { objects: new Map(objects.map((one) => [`${one.kind} ${one.name}`, one])), settings, fixed };
}

function systemVObjects(kind: string, [header = '', ...rows]: readonly string[]): IpcObject[] {
  const columns = words(header);
  return rows.map(words).map((row) => {
    const values = (...names: string[]): string[] =>
      names.flatMap((name) => row[columns.indexOf(name)] ?? []);
    return {
      kind,
      name: row[1] ?? '',
      creator: values('cuid').join(''),
      pids: values('cpid', 'lpid', 'lspid', 'lrpid'),
      isAttached: Number(values('nattch').join('')) > 0,
      state: values('key', 'perms', 'uid', 'gid', 'qnum').join(' '),
    };
  });
}

function posixObject(name: string): IpcObject {
  return { kind: 'file', name, creator: '', pids: [], isAttached: false, state: '' };
}

// Leaves out the counters and times, which move without anybody changing anything.
function stablePart(source: string, lines: readonly string[]): [name: string, lines: readonly string[]] {
  if (source === '/proc/self/mounts') return ['mounts', lines];
  if (source === '/proc/keys') {
    const keys = lines.filter((line) => !AUTOMATIC_KEYRING.test(line));
    return [
      "keys in the kernel's keyrings",
      keys.map((line) => words(line).toSpliced(1, 3).join(' ')).sort(),
    ];
  }
  const shellFile = SHELL_FILE.exec(source)?.[1];
  if (shellFile) return ["limits or priorities of the harness's shell or sshd", inherited(shellFile, lines)];
  return ['network settings', networkPart(source, lines)];
}

function inherited(file: string, lines: readonly string[]): readonly string[] {
  if (file === 'status') return lines.filter((line) => /^(Umask|Cpus_allowed):/.test(line));
  if (file !== 'stat') return lines;
  const fields = words(lines.join(' ').replace(/^.*\)/, ''));
  return SCHEDULING_FIELDS.map((at) => fields[at] ?? '');
}

function networkPart(source: string, lines: readonly string[]): readonly string[] {
  const chosen = lines.filter((line) => !AUTOMATIC_IPV6.test(line));
  // Of the neighbours, only the permanent ones are settings.
  if (source === '/proc/net/arp') return lines.filter((line) => Number(words(line)[2]) & 4);
  if (source === '/proc/net/if_inet6') return chosen.map((line) => words(line).toSpliced(4, 1).join(' '));
  if (source === '/proc/net/ipv6_route') return chosen.map((line) => words(line).toSpliced(6, 2).join(' '));
  return lines.map((line) => `${source} ${line}`);
}

function words(line: string): string[] {
  return line.trim().split(/\s+/);
}
