import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { stripVTControlCharacters } from 'node:util';

import { clearTimeout, setTimeout } from '../../common/clock.ts';
import { InfrastructureError } from '../../common/errors.ts';
import { signal, waitUntil } from '../../engine/processes.ts';
import { printfFormat } from '../../transport/quote.ts';
import { FIRST_SOCKET, qemuArguments, SOCKETS, type StartMode } from './hardware.ts';
import type { Qemu } from './qemu.ts';

// The subshell waits for its owner's end of stdin to close, and then ends the process group, which QEMU leads.
const DIE_WITH_OWNER =
  'exec 9<&0; (read -r _ <&9; kill -KILL 0) >&- 2>&- 3>&- 4>&- 5>&- 6>&- 7>&- & exec "$@" </dev/null 9<&-';
const ANSWER_TIMEOUT_MS = 300_000;
const ENDING_MS = 1000;
const KEPT_OUTPUT = 16_000;
const SHOWN_LINES = 12;

/** A running QEMU. It ends when the process that started it does, however that ends. */
export class VirtualMachine {
  /** The lines to it. */
  readonly sockets: Readonly<Record<(typeof SOCKETS)[number], Socket>>;
  readonly #child: ChildProcess;
  readonly #ended: Promise<void>;
  #ending: string | null = null;
  #output = '';

  /** `folder` holds the disk and the kernel. */
  constructor(qemu: Qemu, folder: string, mode: StartMode) {
    const argv = ['-c', DIE_WITH_OWNER, 'shadow-test-vm', qemu.program, ...qemuArguments(qemu, mode)];
    const child = (this.#child = spawn('/bin/sh', argv, {
      cwd: folder,
      detached: true,
      stdio: ['pipe', 'ignore', 'pipe', ...SOCKETS.map(() => 'pipe' as const)],
    }));
    const entries = SOCKETS.map((name, index) => [name, child.stdio[FIRST_SOCKET + index]]);
    this.sockets = Object.fromEntries(entries) as typeof this.sockets;
    for (const stream of child.stdio) stream?.on('error', () => {});
    for (const stream of [child.stderr, this.sockets.console, this.sockets.errors])
      stream?.on(
        'data',
        (data: Buffer) => (this.#output = (this.#output + data.toString()).slice(-KEPT_OUTPUT)),
      );

    const advice = qemu.usesKvm ? ' (if KVM is at fault, set SHADOW_TEST_KVM=never)' : '';
    this.#ended = new Promise<string>((resolve) => {
      child.on('error', ({ message }) => resolve(`QEMU could not start in ${folder}: ${message}`));
      child.on('exit', (status, killer) => {
        if (status === 0) resolve('the virtual machine turned itself off, as it does when sshd ends');
        else resolve(killer ? `QEMU was killed (${killer})` : `QEMU ended with status ${status}${advice}`);
      });
    }).then((ending) => void (this.#ending = ending));
  }

  /** Has the guest's agent run a script, which may keep its serial port for good. */
  send(script: string): void {
    this.sockets.agent.write(`eval "$(printf ${printfFormat(script)})"\n`);
  }

  /** Runs a silent script once the guest is up, and waits for it. `purpose` completes "could not …". */
  async run(purpose: string, script: string): Promise<void> {
    const { agent } = this.sockets;
    this.send(`set -e\n${script}\nset +e\necho`);
    let timer: NodeJS.Timeout | undefined;
    const hasAnswered = await new Promise<boolean>((resolve) => {
      timer = setTimeout(() => resolve(false), ANSWER_TIMEOUT_MS);
      agent.once('readable', () => resolve(agent.read() !== null));
      void this.#ended.then(() => resolve(false));
    });
    clearTimeout(timer);
    if (hasAnswered) return;
    const ending = await this.diagnose();
    const silence = `it did not answer within ${ANSWER_TIMEOUT_MS / 1000} s${this.#lastWords()}`;
    throw new InfrastructureError(`The virtual machine could not ${purpose}: ${ending ?? silence}`);
  }

  /** Why it has ended, with its last output. Null while it runs. */
  async diagnose(): Promise<string | null> {
    // Its sockets close a moment before its end is reported.
    if (!(await waitUntil(() => this.#ending !== null, ENDING_MS))) return null;
    const panic = /Kernel panic - .*/.exec(this.#output)?.[0];
    return panic ? `the virtual machine crashed (${panic})` : `${this.#ending}${this.#lastWords()}`;
  }

  /** Ends it at once, and with it the overlay of its disk. */
  async stop(): Promise<void> {
    const { pid, stdio } = this.#child;
    if (pid !== undefined && this.#ending === null) signal(-pid, 'SIGKILL');
    await this.#ended;
    for (const stream of stdio) stream?.destroy();
  }

  #lastWords(): string {
    const lines = stripVTControlCharacters(this.#output)
      .split(/[\r\n]+/)
      .filter(Boolean);
    return lines.length === 0 ? '' : `. Its last output was:\n${lines.slice(-SHOWN_LINES).join('\n')}`;
  }
}
