import { posix } from 'node:path';

import { UsageError } from '../../common/errors.ts';
import type { Host } from '../host.ts';
import type { Journald } from './journald.ts';
import { logStartOf } from './log-start.ts';
import { type Reaction, Watch } from './watch.ts';

/** A crash that systemd-coredump has handled. */
export interface CoreDump {
  /** The file name of the program. */
  readonly program: string;
  /** Its process ID. */
  readonly pid: number;
  /** The signal that it died of, such as `SIGSEGV`. */
  readonly signal: string;
  /** The core file on the host, or `null` when none was stored, as under `ulimit -c 0`. */
  readonly file: string | null;
  /** The journal's account, with a stack trace where systemd could make one. */
  readonly message: string;
}

// SD_MESSAGE_COREDUMP in systemd's catalogue.
const DUMPED = 'fc2e22bc6ee647b6b90729ab34a250b1';
const IS_HANDLER = "grep -q '^|.*/systemd-coredump ' /proc/sys/kernel/core_pattern";
// A service is still working on the dump when the parent hears of the crash.
const AWAIT_HANDLERS = `while systemctl list-units --no-legend --state=activating,active 'systemd-coredump@*' | grep -q .
do sleep 0.1; done`;

/** The crashes of any process on the host since the test began. The test requires `coredumpd`. */
export class Coredumpd {
  readonly #host: Host;
  readonly #journald: Journald;
  readonly #watch: Watch;

  constructor(host: Host, journald: Journald) {
    this.#host = host;
    this.#journald = journald;
    this.#watch = new Watch(host, 'A process dumped core');
    // A core of somebody's own machine may hold its secrets, which nothing could hide in a compressed file.
    if (host.facts.disposable) host.addArtifact('cores.tar', () => this.#archive());
  }

  /** The dumps in order, once those that are being written are complete. */
  async dumps(): Promise<CoreDump[]> {
    const reason = await this.whyUnavailable();
    if (reason !== null) throw new UsageError(`${reason}. Give the test requires: 'coredumpd'.`);
    await this.#host.query(AWAIT_HANDLERS, [], { timeout: 120_000 });
    const entries = await this.#journald.entries();
    return entries
      .filter(({ fields }) => fields['MESSAGE_ID'] === DUMPED)
      .map(({ fields, message }) => ({
        program: posix.basename(fields['COREDUMP_EXE'] ?? fields['COREDUMP_COMM'] ?? ''),
        pid: Number(fields['COREDUMP_PID']),
        signal: fields['COREDUMP_SIGNAL_NAME'] ?? fields['COREDUMP_SIGNAL'] ?? '',
        file: fields['COREDUMP_FILENAME'] ?? null,
        message,
      }));
  }

  /** Has the test's dumps fail it or be noted when its body is over. `only` picks those that count. */
  onDump(reaction: Reaction, only: (dump: CoreDump) => boolean = () => true): void {
    this.#watch.set(reaction, async () =>
      (await this.dumps())
        .filter(only)
        .map(({ program, pid, signal }) => `${program}[${pid}] died of ${signal}`),
    );
  }

  /** Why crashes are not recorded on this host, or `null` when they are. */
  async whyUnavailable(): Promise<string | null> {
    const { exitCode } = await this.#host.query(IS_HANDLER, [], { reject: false });
    if (exitCode === 0) return this.#journald.whyUnavailable();
    return `${this.#host.name} does not send crashes to systemd-coredump, as --provider=qemu's hosts do`;
  }

  async #archive(): Promise<string | null> {
    if (logStartOf(this.#host).cursor === null || (await this.whyUnavailable()) !== null) return null;
    const files = (await this.dumps()).flatMap(({ file }) => file?.slice(1) ?? []);
    return files.length === 0 ? null : (await this.#host.query('exec tar -cf - -C / -- "$@"', files)).stdout;
  }
}
