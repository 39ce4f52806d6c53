import type { Requirement, Role } from '../roles/role.ts';

const ALL_IDS = 2 ** 32 - 1;
const REMEDY = 'pass --provider=qemu';

const AUDITD_LISTENS = "auditctl -s | grep -q '^pid [1-9]' && auditctl -s | grep -q '^enabled [12]'";
const MOUNTS_BTRFS = `command -v mkfs.btrfs && command -v btrfs && true >>/dev/loop-control &&
  { grep -qw btrfs /proc/filesystems || modprobe --dry-run btrfs; }`;
// Only the first PID namespace shows the kernel's own threads.
const OWNS_KERNEL = 'grep -qx kthreadd /proc/2/comm';

function probe(script: string, lack: string): Requirement {
  return async ({ host }) => {
    const { exitCode } = await host.query(script, [], { reject: false });
    return exitCode === 0 ? null : `${lack}: ${REMEDY}`;
  };
}

async function mapsAllIds({ host }: Role): Promise<string | null> {
  const { stdout } = await host.query('cat /proc/self/uid_map');
  const mapped = [...stdout.matchAll(/(\d+)\n/g)].reduce((sum, [, count]) => sum + Number(count), 0);
  return mapped >= ALL_IDS
    ? null
    : `its IDs cannot be mapped: the host's user namespace has only ${mapped}; ${REMEDY}`;
}

/** What a whole machine has and a container mostly lacks. Each is asked of the host, whoever provides it. */
export const MACHINE_REQUIREMENTS: Readonly<Record<string, Requirement>> = {
  systemd: probe('[ -d /run/systemd/system ]', 'the host does not run systemd'),
  audit: probe(AUDITD_LISTENS, 'the host does not run auditd'),
  selinux: probe('selinuxenabled', 'the host has no SELinux policy loaded'),
  btrfs: probe(MOUNTS_BTRFS, 'the host cannot make and mount a btrfs file system'),
  'full-id-range': mapsAllIds,
  'large-ids': mapsAllIds,
  vm: async (role) =>
    role.host.facts.disposable
      ? probe(OWNS_KERNEL, 'the host has no kernel of its own')(role)
      : `it needs a virtual machine that can be replaced: ${REMEDY}`,
};
