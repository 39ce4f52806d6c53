// This program runs as root, through sudo. Its arguments are WORD UID SOCKET, and "podman" if it may start a service.
// It lends the engine's socket to that one user, and ends when its standard input does.
import { once } from 'node:events';
import { chmodSync, chownSync, mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';

import { messageOf } from '../../../common/errors.ts';
import { readNotes } from '../../../engine/clean-up/run-folder.ts';
import { answers } from '../../../engine/ping.ts';
import { startPodmanService } from '../../../engine/podman-service.ts';
import { endGroup } from '../../../engine/processes.ts';

const PING_MS = 15_000;
const SERVICE_GRACE_MS = 3000;

const [word, uid, socketPath = '', fallback] = process.argv.slice(2);
process.umask(0o077);
const folder = mkdtempSync('/tmp/shadow-test-sudo-');
const serviceFolder = mkdtempSync(join(folder, 'service-'));

async function findSocket(): Promise<string> {
  if (await answers({ socketPath }, PING_MS)) return socketPath;
  if (fallback !== 'podman') throw new Error(`no engine answers at ${socketPath}. Start it`);
  return ((await startPodmanService(serviceFolder)).endpoint as { socketPath: string }).socketPath;
}

async function lend(path: string): Promise<string> {
  const lent = join(folder, 'engine.sock');
  // A command's input may end long before its output does.
  const server = createServer({ allowHalfOpen: true }, (client) => {
    const engine = connect({ path, allowHalfOpen: true });
    client.on('error', () => {}).on('close', () => engine.destroy());
    engine.on('error', () => client.end()).on('end', () => client.end(() => client.destroy()));
    client.pipe(engine).pipe(client, { end: false });
  });
  await once(server.listen(lent), 'listening');
  chownSync(lent, Number(uid), 0);
  chmodSync(folder, 0o711);
  return lent;
}

const ending = new Promise((resolve) => {
  process.stdin.on('close', resolve).resume();
  process.stdout.on('error', resolve);
  for (const signal of ['SIGHUP', 'SIGINT', 'SIGTERM']) process.on(signal, resolve);
});
try {
  console.log(`${word} ${await lend(await findSocket())}`);
  await ending;
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
await Promise.all(readNotes(serviceFolder, 'service').map((service) => endGroup(service, SERVICE_GRACE_MS)));
rmSync(folder, { recursive: true, force: true });
process.exit();
