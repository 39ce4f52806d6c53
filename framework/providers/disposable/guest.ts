import { Date } from '../../common/clock.ts';
import { UsageError } from '../../common/errors.ts';
import { loadScript } from '../../common/script.ts';
import { STATE_DIR } from '../../engine/container.ts';
import { type Distro, imageFolder } from '../../images/distro.ts';
import type { Progress } from '../../images/progress.ts';
import type { Remote } from '../../transport/remote.ts';
import type { WantedHost } from '../provider.ts';
import type { BuiltImage } from './root-archive.ts';

/** The kernel's command line in a virtual machine. */
export const KERNEL_FLAGS: string =
  'console=ttyS0 quiet panic=-1 security=selinux audit=1 audit_backlog_limit=8192';

/** What systemd, journald, auditd and systemd-coredump write by themselves. */
export const VOLATILE: readonly string[] = [
  '/run/systemd',
  '/run/log',
  '/var/log/audit',
  '/var/lib/systemd/coredump',
];

/** Refuses a distro that cannot be booted, before any image is built for it. The layer itself checks one's own folder. */
export function checkGuestDistro(distro: Distro | undefined, provider: string): void {
  if (distro && distro.name !== 'debian' && distro.folder === imageFolder(distro.name)) {
    throw new UsageError(
      `--provider=${provider} boots only images that are built on Debian. Run ${distro.label} in containers.`,
    );
  }
}

/** An image with a kernel, systemd and a SELinux policy on top of `base`. */
export async function ensureGuestImage(base: BuiltImage, progress: Progress): Promise<BuiltImage> {
  const { ensureImage } = await import('../../images/image.ts');
  const { engine, runId } = base;
  const layer = { folder: imageFolder('qemu'), name: 'qemu', base: base.image };
  return { engine, runId, image: await ensureImage(engine, layer, progress) };
}

/** The command that makes a booted machine this host. `address` is its own in a /24 network, if it has one. */
export function setUpCommand({ name, tmpfs = {} }: WantedHost, address: string | null): string[] {
  const number = Number(address?.split('.')[3] ?? 0);
  const mac = `52:54:00:00:00:${number.toString(16).padStart(2, '0')}`;
  const facts = [STATE_DIR, String(Date.now() / 1000), name, mac, address ?? ''];
  const script = loadScript(import.meta.url, 'set-up-guest.sh');
  return ['sh', '-c', script, 'sh', ...facts, ...Object.entries(tmpfs).flat()];
}

/** Gives the files of a source build their SELinux labels. */
export async function labelPrograms(remote: Remote): Promise<void> {
  await remote.demand('label the built programs', 'restorecon -R /usr/bin /usr/sbin /etc/pam.d /etc/default');
}
