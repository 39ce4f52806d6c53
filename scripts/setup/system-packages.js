import { spawnSync } from 'node:child_process';

/**
 * @typedef {object} PackageManager
 * @property {string[]} install The command, to which the packages are added.
 * @property {string[]} [refresh] Fetches the package lists first.
 * @property {Record<string, string[]>} names The packages for a program, where they are not named after it.
 */

/** @type {Record<string, PackageManager>} */
const MANAGERS = {
  'apt-get': {
    refresh: ['apt-get', 'update'],
    install: [
      'env',
      'DEBIAN_FRONTEND=noninteractive',
      'apt-get',
      'install',
      '--yes',
      '--no-install-recommends',
    ],
    names: {
      podman: ['podman', 'ca-certificates'],
      newuidmap: ['uidmap'],
      pasta: ['passt'],
      mmdebstrap: ['mmdebstrap', 'debian-archive-keyring'],
    },
  },
  dnf: {
    install: ['dnf', 'install', '--assumeyes'],
    names: {
      newuidmap: ['shadow-utils'],
      iptables: ['iptables-nft'],
      pasta: ['passt'],
      shellcheck: ['ShellCheck'],
    },
  },
  apk: { install: ['apk', 'add', '--no-cache'], names: { newuidmap: ['shadow-subids'], pasta: ['passt'] } },
  zypper: {
    install: ['zypper', '--non-interactive', 'install'],
    names: { newuidmap: ['shadow'], pasta: ['passt'], shellcheck: ['ShellCheck'] },
  },
  pacman: {
    install: ['pacman', '--sync', '--needed', '--noconfirm'],
    names: { newuidmap: ['shadow'], pasta: ['passt'] },
  },
};

/**
 * The commands that install some programs. Throws, with what to do by hand, when there is no way.
 * @param {string[]} programs
 * @param {{ has: (program: string) => boolean, isRoot: boolean }} machine
 */
export function installCommands(programs, { has, isRoot }) {
  const manager = Object.entries(MANAGERS).find(([name]) => has(name))?.[1];
  if (!manager) {
    const known = Object.keys(MANAGERS).join(', ');
    throw new Error(`This system has none of ${known}. Install ${programs.join(', ')} yourself.`);
  }
  const install = [...manager.install, ...programs.flatMap((program) => manager.names[program] ?? [program])];
  const commands = manager.refresh ? [manager.refresh, install] : [install];
  if (isRoot) return commands;
  const elevate = ['sudo', 'doas'].find(has);
  if (!elevate)
    throw new Error(`sudo is missing. As root, run: ${commands.map((argv) => argv.join(' ')).join(' && ')}`);
  return commands.map((argv) => [elevate, ...argv]);
}

/**
 * Installs programs from the system's package manager, and says so first.
 * @param {string[]} programs
 * @param {string} reason
 * @param {(program: string) => boolean} has
 */
export function installPrograms(programs, reason, has) {
  console.log(`Installing ${programs.join(', ')}, because ${reason}.`);
  let status;
  for (const [program = '', ...args] of installCommands(programs, {
    has,
    isRoot: process.getuid?.() === 0,
  })) {
    console.log(`$ ${program} ${args.join(' ')}`);
    // Only the last command counts: one broken repository fails a refresh, and the install may still work.
    ({ status } = spawnSync(program, args, { stdio: 'inherit' }));
  }
  if (status !== 0) throw new Error(`${programs.join(', ')} could not be installed: see the output above.`);
}
