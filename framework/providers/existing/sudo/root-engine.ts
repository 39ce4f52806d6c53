import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { fileURLToPath } from 'node:url';

import { InfrastructureError } from '../../../common/errors.ts';
import type { Channel, Ending } from '../../../transport/connection.ts';
import type { ContainerEngine } from '../existing-host.ts';
import { rootCandidate } from '../find-engine.ts';
import type { ContainerAccess } from '../hosts-file/inventory.ts';
import { SudoDialogue } from './dialogue.ts';

// A refusal is kept too, since another try with the same password might lock the account.
const relays = new Map<string, Promise<ContainerEngine>>();

/** The engine of a container. With `sudo: true`, one that `direct` cannot reach is reached through sudo. */
export async function reachEngine(
  access: ContainerAccess,
  direct: () => Promise<ContainerEngine>,
): Promise<ContainerEngine> {
  try {
    return await direct();
  } catch (error) {
    if (!access.sudo || process.getuid?.() === 0) throw error;
    const candidate = rootCandidate(access.type);
    const place = candidate.endpoint();
    if (!('socketPath' in place)) throw error;
    const mayStartService = access.type === 'podman' && !candidate.explicit;
    const relay = relays.get(access.type) ?? startRelay(place.socketPath, mayStartService, access);
    relays.set(access.type, relay);
    return relay;
  }
}

async function startRelay(
  socket: string,
  mayStartService: boolean,
  { type, sudoPassword }: ContainerAccess,
): Promise<ContainerEngine> {
  const sudo = new SudoDialogue(sudoPassword);
  const program = fileURLToPath(new URL('engine-relay.js', import.meta.url));
  const args = [sudo.readyWord, String(process.getuid?.()), socket, ...(mayStartService ? ['podman'] : [])];
  const [name = '', ...rest] = sudo.argv([process.execPath, program, ...args]);
  // In a session of its own, sudo leaves the user's terminal alone, and outlasts Ctrl-C for the restore.
  const child = spawn(name, rest, { detached: true, cwd: '/' });
  const { stdin, stdout, stderr } = child;
  const ended = new Promise<Ending>((resolve, reject) => {
    child.on('close', (exitCode, signal) => resolve({ exitCode, signal }));
    child.on('error', ({ message }) =>
      reject(new InfrastructureError(`Cannot run sudo (${message}). Install it.`)),
    );
  });
  stdin.on('error', () => {});
  const channel: Channel = { stdin, stdout, stderr, ended, close: () => void stdin.end() };
  const socketPath = await sudo.complete(channel);
  // The relay's input ends with this process, however that ends.
  for (const handle of [child, ...([stdin, stdout, stderr] as Socket[])]) handle.unref();
  return {
    description: `root's ${type === 'podman' ? 'Podman' : 'Docker'} (through sudo)`,
    endpoint: { socketPath },
  };
}
