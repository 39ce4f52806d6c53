import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

import { sleep } from '../../common/clock.ts';
import { InfrastructureError } from '../../common/errors.ts';
import { waitUntil } from '../../engine/processes.ts';
import { STATE_FILE } from './hardware.ts';
import type { Qemu } from './qemu.ts';
import { VirtualMachine } from './virtual-machine.ts';

// Every machine lists its files for the baseline, and then finds them in memory.
const WARM_UP = 'find / -xdev -size -0; sync';
const POLL_MS = 50;
const WRITE_TIMEOUT_MS = 30_000;

interface Reply {
  readonly return?: { readonly status?: string; readonly 'error-desc'?: string };
  readonly error?: { readonly desc: string };
}

/** Boots the disk in `folder`, and saves the machine's memory beside it. From then on, the two belong together. */
export async function saveBootedState(qemu: Qemu, folder: string, cancel: AbortSignal): Promise<void> {
  cancel.throwIfAborted();
  const machine = new VirtualMachine(qemu, folder, 'install');
  const stop = (): void => void machine.stop();
  cancel.addEventListener('abort', stop);
  try {
    await machine.run('boot', WARM_UP);
    const ask = monitorOf(machine);
    await ask('qmp_capabilities');
    await ask('migrate-set-parameters', { 'max-bandwidth': 2 ** 40 });
    await ask('migrate', { uri: `exec:cat >${STATE_FILE}.part && mv ${STATE_FILE}.part ${STATE_FILE}` });
    for (;;) {
      const { status, 'error-desc': cause } = await ask('query-migrate');
      if (status === 'failed') throw new InfrastructureError(`QEMU could not save the machine: ${cause}`);
      if (status === 'completed') break;
      await sleep(POLL_MS);
    }
    // The last bytes may still be on their way through cat.
    if (!(await waitUntil(() => existsSync(join(folder, STATE_FILE)), WRITE_TIMEOUT_MS)))
      throw new InfrastructureError(
        `QEMU could not write the machine's memory to ${folder}. Is the disk full?`,
      );
  } finally {
    cancel.removeEventListener('abort', stop);
    await machine.stop();
  }
}

// QEMU's monitor answers each line of JSON with another, and may put events between them.
function monitorOf(
  machine: VirtualMachine,
): (command: string, args?: object) => Promise<NonNullable<Reply['return']>> {
  const { monitor } = machine.sockets;
  const reader = createInterface({ input: monitor });
  monitor.once('close', () => reader.close());
  const lines = reader[Symbol.asyncIterator]();
  return async (command, args = {}) => {
    monitor.write(`${JSON.stringify({ execute: command, arguments: args })}\n`);
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const reply = JSON.parse(line.value) as Reply;
      if (reply.error) throw new InfrastructureError(`QEMU refused ${command}: ${reply.error.desc}`);
      if (reply.return) return reply.return;
    }
    throw new InfrastructureError(`QEMU did not answer ${command}: ${await machine.diagnose()}`);
  };
}
