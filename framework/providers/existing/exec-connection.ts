import { PassThrough } from 'node:stream';
import { finished } from 'node:stream/promises';

import type { Channel, Connection, Ending, TerminalSize } from '../../transport/connection.ts';
import { ConnectionLostError, InfrastructureError } from '../../common/errors.ts';
import { clientFor, engineMessage, statusOf, within } from '../../engine/client.ts';
import { type Exec, startExec } from '../../engine/container.ts';
import type { EngineInfo } from '../../engine/engine.ts';
import type { ContainerAccess } from './hosts-file/inventory.ts';

const TIMEOUT_MS = 30_000;

/** Reaches a running container that needs no sshd: each channel is an `exec` of its engine. */
export async function attachToContainer(
  engine: Pick<EngineInfo, 'description' | 'endpoint'>,
  { container: name, user }: ContainerAccess,
): Promise<{ connection: Connection; address: string | undefined }> {
  const container = clientFor(engine.endpoint).getContainer(encodeURIComponent(name));
  const { State, NetworkSettings } = await within(TIMEOUT_MS, container.inspect()).catch((error: unknown) => {
    const cause = statusOf(error) === 404 ? 'there is none. Start it first' : engineMessage(error);
    throw new InfrastructureError(`Cannot find the container ${name} on ${engine.description}: ${cause}.`);
  });
  if (!State.Running || State.Paused)
    throw new InfrastructureError(`The container ${name} is ${State.Status}. Start it first.`);

  const channels = new Set<Channel>();
  let isClosed = false;
  const lost = (cause: string): Error =>
    new ConnectionLostError(`The connection to the container ${name} was lost: ${cause}.`);
  const connection: Connection = {
    async open(commandLine, tty) {
      const starting = startExec(engine.endpoint, container.id, ['/bin/sh', '-c', commandLine], {
        user,
        ...(tty && { tty }),
      });
      const exec = await within(TIMEOUT_MS, starting).catch((error: unknown) => {
        throw lost(engineMessage(error));
      });
      const channel = toChannel(exec, lost);
      const forget = (): void => void channels.delete(channel);
      channels.add(channel);
      channel.ended.then(forget, forget);
      if (!isClosed) return channel;
      channel.close();
      throw lost('it was closed');
    },
    close() {
      isClosed = true;
      for (const channel of channels) channel.close();
    },
  };
  const addresses = Object.values(NetworkSettings.Networks ?? {}).map(({ IPAddress }) => IPAddress);
  return { connection, address: addresses.find(Boolean) };
}

function toChannel(exec: Exec, lost: (cause: string) => Error): Channel {
  const [stdout, stderr] = [exec.stream.pipe(new PassThrough()), exec.stderr];
  exec.stream.on('error', () => {});
  let close = (): void => {};
  const ended = new Promise<Ending>((resolve, reject) => {
    close = () => {
      resolve({ exitCode: null, signal: 'SIGHUP' });
      exec.stream.destroy();
    };
    // An engine reports a signal as a status of 128 plus its number, which a program may also choose.
    Promise.all([finished(stdout), finished(stderr)])
      .then(() => exec.exitCode())
      .then((exitCode) => {
        if (exitCode === null) throw lost('a command ended without a status');
        resolve({ exitCode, signal: null });
      })
      .catch(reject);
  });
  ended.catch(() => {});
  // Each size is a request of its own, and the last must arrive last.
  let resizing: Promise<unknown> = Promise.resolve();
  const resize = (size: TerminalSize): void => void (resizing = resizing.then(() => exec.resize?.(size)));
  return { stdin: exec.stream, stdout, stderr, ended, resize, close: () => close() };
}
