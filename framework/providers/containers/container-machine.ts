import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';

import { InfrastructureError, messageOf, excerpt } from '../../common/errors.ts';
import { Remote } from '../../transport/remote.ts';
import { loadScript } from '../../common/script.ts';
import type { SshConnection } from '../../transport/ssh-connection.ts';
import { within } from '../../engine/client.ts';
import { type Container, type ContainerSpec, startContainer, STATE_DIR } from '../../engine/container.ts';
import type { EngineInfo } from '../../engine/engine-info.ts';
import { explainLoss, hangUpOnPause } from './lost-link.ts';
import type { Machine } from '../machine.ts';
import { gatherCounters, installOverlay, type Overlay } from '../../source/overlay.ts';

const LOGIN_TIMEOUT_MS = 60_000;
const STDERR_WAIT_MS = 2000;

/** A container to log in to. */
export interface MachineSpec extends ContainerSpec {
  /** The programs that it must have besides the harness's own. */
  needs?: readonly string[];
}

/** Starts a container and logs in to it. With an overlay, it has the programs of a source build. */
export async function startContainerMachine(
  engine: EngineInfo,
  spec: MachineSpec,
  overlay: Overlay | null = null,
): Promise<Machine> {
  // ssh2 is slow to load, so it loads while the engine creates the container.
  const [container] = await Promise.all([startContainer(engine, spec), loadSsh()]);
  let connection: SshConnection;
  try {
    if (overlay) await installOverlay(container, overlay);
    connection = await logIn(container, spec);
  } catch (error) {
    await container.remove();
    throw error;
  }
  return {
    address: container.address,
    origin: engine.description,
    config: {},
    stateDir: STATE_DIR,
    disposable: true,
    privileged: spec.privileged ?? false,
    remote: new Remote(connection),
    async release() {
      if (overlay) await gatherCounters(container, overlay);
      connection.close();
      await container.remove();
    },
  };
}

async function loadSsh(): Promise<
  typeof import('../../transport/keys.ts') & typeof import('../../transport/ssh-connection.ts')
> {
  const [keys, connection] = await Promise.all([
    import('../../transport/keys.ts'),
    import('../../transport/ssh-connection.ts'),
  ]);
  return { ...keys, ...connection };
}

// sshd speaks over the engine's exec stream, so no port is open and both keys live only as long as the host.
async function logIn(
  container: Container,
  { hostname, image, needs = [] }: MachineSpec,
): Promise<SshConnection> {
  const ssh = await loadSsh();
  const connect = loadScript(import.meta.url, 'connect.sh');
  const preflight = loadScript(import.meta.url, 'preflight.sh');
  const starting = container.exec(['/bin/sh', '-c', connect, 'sh', STATE_DIR, preflight, ...needs], {
    user: '0',
  });
  const [clientKey, hostKey] = [ssh.generateKeyPair(), ssh.generateKeyPair()];
  const sshd = await starting;
  const { stream, stderr } = sshd;
  const errorOutput = text(stderr).catch(() => '');
  const config = {
    sock: stream,
    username: 'root',
    privateKey: clientKey.private,
    hostVerifier: (key: Buffer) => key.equals(hostKey.blob),
    readyTimeout: LOGIN_TIMEOUT_MS,
  };
  try {
    await within(LOGIN_TIMEOUT_MS, preflightPassed(stream));
    stream.write(`${clientKey.public}\n${hostKey.private.replaceAll('\n', String.raw`\n`)}\n`);
    const connection = await ssh.SshConnection.connect(hostname, config, () => explainLoss(container, sshd));
    hangUpOnPause(container, sshd);
    return connection;
  } catch (error) {
    const printed = excerpt(await within(STDERR_WAIT_MS, errorOutput).catch(() => '')).trim();
    const cause = printed || ((await container.diagnose()) ?? messageOf(error));
    throw new InfrastructureError(
      `Cannot log in to a container of ${image}: ${cause}\nSee docs/images.md for what an image needs.`,
      { cause: error },
    );
  }
}

// Nothing is sent before this: Podman drops the last output of a program that ends with input unread.
function preflightPassed(stream: Readable): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.once('close', () => reject(new Error('the preflight ended without any output')));
    stream.once('data', () => {
      stream.pause();
      resolve();
    });
  });
}
