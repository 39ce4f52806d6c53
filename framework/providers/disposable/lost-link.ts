import type { Duplex } from 'node:stream';
import { text } from 'node:stream/consumers';
import { clearTimeout, setTimeout } from '../../common/clock.ts';
import { within } from '../../engine/client.ts';
import type { Exec } from '../../engine/container.ts';
import { CONTAINER_PAUSED } from '../../engine/diagnose.ts';
import { waitUntil } from '../../engine/processes.ts';
import type { ExecTarget } from '../../source/run-step.ts';

// A working sshd answers a keep-alive every two seconds.
const SILENCE_MS = 4000;
const ENDING_MS = 10_000;

/** Closes the connection as soon as a silent container turns out to be paused. A slow one gets more time. */
export function hangUpOnPause(container: ExecTarget, stream: Duplex): void {
  async function ask(): Promise<void> {
    if ((await container.diagnose()) === CONTAINER_PAUSED) stream.destroy();
    else if (!stream.destroyed) timer.refresh();
  }
  const timer = setTimeout(() => void ask(), SILENCE_MS).unref();
  stream.on('data', () => timer.refresh()).on('close', () => clearTimeout(timer));
}

/** Why the link to a container's sshd broke. Null when both are still running. */
export async function explainLoss(container: ExecTarget, sshd: Exec): Promise<string | null> {
  const hasEnded = !sshd.stream.readable;
  let cause = await container.diagnose();
  if (cause !== null || !hasEnded) return cause;

  // A container's processes end before the engine reports its death. A failed exec shows that it is dying.
  if (!(await startsPrograms(container))) {
    await waitUntil(async () => (cause = await container.diagnose()) !== null, ENDING_MS, 50);
    if (cause !== null) return cause;
  }
  const status = await sshd.exitCode();
  if (status === null) return null;
  return status > 128 && status < 255
    ? `sshd was killed (signal ${status - 128})`
    : `sshd ended (exit status ${status})`;
}

function startsPrograms(container: ExecTarget): Promise<boolean> {
  const answer = container.exec(['/bin/sh', '-c', 'printf alive']).then(({ stream }) => text(stream));
  return within(ENDING_MS, answer).then(
    (output) => output === 'alive',
    () => false,
  );
}
