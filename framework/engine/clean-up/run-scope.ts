import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import { sleep } from '../../common/clock.ts';
import { InfrastructureError, messageOf } from '../../common/errors.ts';
import { ownerLabels } from './labels.ts';
import { beginClosing, createRunFolder, noteForCleanUp } from './run-folder.ts';

/** What one run owns. */
export interface RunScope {
  /** Labels the run's containers and networks. */
  id: string;
  /** A temporary folder that only this user can enter. */
  dir: string;
  /** Removes the run's containers, networks, private Podman service and folder. Safe at any moment. */
  close(): Promise<void>;
}

// The janitor is a shell that waits on a pipe from this process. A run that has cleaned up sends it a line, and
// it exits. If the pipe closes without one, the run has died, and the shell starts janitor.ts to clean up.
const JANITOR = 'read -r _ || exec "$@"';

const CREATION_WAIT_MS = 10_000;

const openFolders = new Set<string>();

/** Removes a library's temporary folder when this process's run ends, even if the process is killed. */
export function removeWithRun(folder: string): void {
  for (const dir of openFolders) noteForCleanUp(dir, 'scratch', folder);
}

/** Begins a run. If the process dies before `close` has finished, a janitor process cleans up instead. */
export function openRunScope(): RunScope {
  const id = randomBytes(6).toString('hex');
  const dir = makeFolder();
  const program = fileURLToPath(new URL('janitor.js', import.meta.url));
  const janitor = spawn('/bin/sh', ['-c', JANITOR, 'shadow-test-janitor', process.execPath, program, dir], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const ended = new Promise((resolve) => janitor.on('exit', resolve).on('error', resolve));
  janitor.unref();
  (janitor.stdin as Socket).on('error', () => {}).unref();
  noteForCleanUp(dir, 'owner', ownerLabels(id));
  noteForCleanUp(dir, 'owner', ownerLabels(id, janitor.pid));
  openFolders.add(dir);

  async function close(): Promise<void> {
    openFolders.delete(dir);
    // A container that the engine finishes after the clean-up has looked would stay.
    await Promise.race([beginClosing(dir), sleep(CREATION_WAIT_MS, null, { ref: false })]);
    const { cleanUpDeadRuns, cleanUpRun } = await import('./clean-up.ts');
    await Promise.all([cleanUpRun(dir), cleanUpDeadRuns()]);
    janitor.ref();
    janitor.stdin.end('done\n');
    await ended;
  }

  let closing: Promise<void> | undefined;
  return { id, dir, close: () => (closing ??= close()) };
}

function makeFolder(): string {
  try {
    return createRunFolder();
  } catch (error) {
    throw new InfrastructureError(
      `Cannot make a temporary folder (${messageOf(error)}). Point TMPDIR at a folder that you can write to.`,
    );
  }
}
