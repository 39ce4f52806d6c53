import type { Argument } from '../transport/command.ts';
import { UsageError } from '../common/errors.ts';
import { quoteAll } from '../transport/quote.ts';
import { loadScript } from '../common/script.ts';
import type { Host } from './host.ts';

/** A server that the harness runs itself, for a host without a service manager. */
export interface Daemon {
  /** The program and its arguments. It must stay in the foreground, and end on SIGTERM. */
  readonly command: readonly Argument[];
  /** An `sh` script that succeeds once the server answers. Starting waits up to 20 s for it. */
  readonly ready?: string;
}

type Action = 'define' | 'forget' | 'start' | 'stop' | 'status' | 'log';

const NAME = /^\w[\w.@:-]*$/;

/**
 * A host's services: those from `define`, else systemd's where it runs, else the scripts in /etc/init.d.
 * After the test each is as it was before, and one that ran starts again on the restored files.
 */
export class Services {
  readonly #host: Host;
  readonly #touched = new Map<string, Promise<void>>();

  constructor(host: Host) {
    this.#host = host;
  }

  /** Makes a daemon known by a name, without starting it. Defined in a set-up hook, it lasts for all tests. */
  async define(name: string, daemon: Daemon): Promise<void> {
    if (!Array.isArray(daemon?.command) || daemon.command.length === 0)
      throw new UsageError(`The service ${name} needs a command, as in { command: ['nslcd', '-n'] }.`);
    await this.#do('define', name, quoteAll(daemon.command), daemon.ready ?? ':');
    this.#host.defer(() => this.#do('forget', name));
  }

  /** Starts a service, unless it is running, and waits until it is ready. */
  async start(name: string): Promise<void> {
    if (await this.isRunning(name)) return;
    await this.#change('start', name);
  }

  /** Stops a service, if it is running, and waits until it has ended. */
  async stop(name: string): Promise<void> {
    await this.#change('stop', name);
  }

  /** Stops a service and starts it, so that it reads its configuration again. */
  async restart(name: string): Promise<void> {
    await this.stop(name);
    await this.start(name);
  }

  /** Whether a service is running. An unknown name throws. */
  async isRunning(name: string): Promise<boolean> {
    return (await this.#do('status', name)) === 'running\n';
  }

  async #change(action: 'start' | 'stop', name: string): Promise<void> {
    const remembered = this.#touched.get(name) ?? this.#remember(name);
    this.#touched.set(name, remembered);
    await remembered;
    await this.#do(action, name);
  }

  async #remember(name: string): Promise<void> {
    const wasRunning = await this.isRunning(name);
    // A service that is running again is stopped too, since it may have read the test's configuration.
    this.#host.defer(() => this.#do('stop', name));
    if (wasRunning) this.#host.afterRestore(() => this.#do('start', name));
    this.#host.addArtifact(`service-${name}.log`, async () => (await this.#do('log', name)) || null);
  }

  async #do(action: Action, name: string, ...args: string[]): Promise<string> {
    if (typeof name !== 'string' || !NAME.test(name))
      throw new UsageError(`A service's name is letters, digits and _ . @ : -, not ${JSON.stringify(name)}.`);
    const script = loadScript(import.meta.url, 'service.sh');
    const folder = `${this.#host.facts.stateDir}/services/${name}`;
    const options = { label: `services.${action} ${name}`, timeout: 120_000 };
    return (await this.#host.query(script, [action, name, folder, ...args], options)).stdout;
  }
}
