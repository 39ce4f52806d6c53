import { digest } from '../../common/digest.ts';
import { loadScript } from '../../common/script.ts';
import { STATE_DIR } from '../../engine/container.ts';
import { MEMORY_LIMIT, PROCESS_LIMIT } from '../../engine/limits.ts';
import { imageIdOf, rootArchiveOf } from '../disposable/root-archive.ts';
import type { InstanceKind, InstanceSpec } from './instance-kind.ts';

const INIT = '/.shadow-test-init';

/** A container that LXC starts from the image's own files, in a user namespace unless it is privileged. */
export const SYSTEM_CONTAINER: InstanceKind = {
  type: 'container',
  noun: 'container',
  bootMs: 0,
  halt: 'kill -USR2 1',
  rootDisk: {},
  devices: {},
  setUp: () => null,

  async recipe(built) {
    const files = { [INIT]: loadScript(import.meta.url, 'init.sh') };
    const key = digest(JSON.stringify([await imageIdOf(built), files]));
    return { built, type: 'container', key, files, withRoot: async (use) => use(await rootArchiveOf(built)) };
  },

  config: (spec) => ({
    'limits.memory': String(MEMORY_LIMIT),
    'limits.processes': String(PROCESS_LIMIT),
    'limits.kernel.nofile': '1024:4096',
    'security.guestapi': 'false',
    'security.privileged': String(spec.privileged),
    'raw.lxc': lxcSettings(spec).join('\n'),
  }),
};

// LXC does all this from outside, so an image needs no program that it would not need on Docker.
function lxcSettings({ host, link, privileged }: InstanceSpec): string[] {
  const tmpfs = { '/dev/shm': 'mode=1777', ...host.tmpfs, [STATE_DIR]: 'exec,mode=0700' };
  return [
    `lxc.init.cmd = /bin/sh ${INIT}`,
    `lxc.uts.name = ${host.name}`,
    // With an unprivileged container, Incus would share the machine's own message queues.
    ...(privileged ? [] : [mountEntry('mqueue', '/dev/mqueue', '')]),
    ...Object.entries(tmpfs).map(([path, options]) => mountEntry('tmpfs', path, options)),
    ...(link ? [`lxc.net.0.ipv4.address = ${link.address}/24`] : []),
  ];
}

/** The line that mounts a new file system. Its fields are escaped as in /etc/fstab. */
export function mountEntry(type: string, path: string, options: string): string {
  const fields = [
    type,
    path.replace(/^\/+/, ''),
    type,
    `nosuid,nodev,noexec,${options && `${options},`}create=dir`,
  ];
  const escape = (character: string): string => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `lxc.mount.entry = ${fields.map((field) => field.replace(/[ \t\n\r\\]/g, escape)).join(' ')} 0 0`;
}
