import { basename } from 'node:path';
import { formatWithOptions } from 'node:util';

import { messageOf } from '../../common/errors.ts';
import { secrets } from '../../common/secrets.ts';
import { allFinished, type UndoStack } from '../../common/undo-stack.ts';
import type { Machine } from '../machine.ts';
import { HostsUnavailableError, type Provider, type ProviderContext, type WantedHost } from '../provider.ts';
import { BorrowedHost, prepareMachines } from './borrowed-host.ts';
import { readHostsFile } from './hosts-file/hosts-file.ts';
import type { HostEntry, Inventory } from './hosts-file/inventory.ts';
import { lockHosts, UnusableHostsError } from './lock-hosts.ts';
import { isProvisioned, matchHosts } from './match-hosts.ts';
import { reachEngine } from './sudo/root-engine.ts';

/** The hosts of an `mhc.yaml`, which a worker locks, backs up and hands back as they were. */
export class ExistingProvider implements Provider {
  readonly makesHosts: boolean = false;
  readonly #context: ProviderContext;
  readonly #inventory: Inventory;
  readonly #closing = new AbortController();
  #held: readonly BorrowedHost[] = [];

  constructor(context: ProviderContext, hostsFile: string) {
    this.#context = context;
    // Each worker reads the file itself, so that no password travels in vitest's configuration.
    this.#inventory = readHostsFile(hostsFile);
    secrets.add(this.#inventory.secrets);
    hideSecretsOnConsole();
  }

  whyNot(wanted: readonly WantedHost[]): string | null {
    const match = matchHosts(this.#inventory, wanted);
    return typeof match === 'string' ? match : null;
  }

  isProvisioned(topology: string): boolean {
    return isProvisioned(this.#inventory, topology);
  }

  async start(wanted: readonly WantedHost[], undo: UndoStack): Promise<Machine[]> {
    try {
      const borrowed = await this.#borrow(wanted, undo);
      return await prepareMachines(borrowed, basename(this.#inventory.file), this.#context);
    } catch (error) {
      const isReported = error instanceof UnusableHostsError || this.#closing.signal.aborted;
      throw isReported ? new HostsUnavailableError(messageOf(error)) : error;
    }
  }

  async reportDamage(damage: string): Promise<void> {
    const failed = this.#held.filter(({ restorer }) => restorer.hasFailed).map(({ host }) => host.entry);
    for (const entry of failed) await this.#markUnusable(entry);
    if (failed.length === 0)
      return this.#context.say('notice', `Setting the hosts up again, because of ${damage}`);
    const fate = `No further test runs on ${failed.map(({ hostname }) => hostname).join(', ')}.`;
    this.#context.say('error', `Could not restore ${damage.replace(/\.$/, '')}. ${fate}`);
  }

  async close(): Promise<void> {
    this.#closing.abort();
  }

  async #borrow(wanted: readonly WantedHost[], undo: UndoStack): Promise<readonly BorrowedHost[]> {
    const context = this.#context;
    const hosts = await lockHosts(matchHosts(this.#inventory, wanted) as HostEntry[][], {
      engine: (access) => reachEngine(access, () => context.engine({ type: access.type, sudo: access.sudo })),
      notify: (text) => context.say('notice', text),
      isUnusable: ({ place }) => context.isClaimed(`unusable ${place}`),
      signal: this.#closing.signal,
    });
    const borrowed = hosts.map((host, at) => new BorrowedHost(host, wanted[at] as WantedHost));
    undo.push(() => {
      this.#held = [];
      return allFinished(borrowed.map((one) => this.#handBack(one)));
    });
    return (this.#held = borrowed);
  }

  async #handBack(borrowed: BorrowedHost): Promise<void> {
    const { entry, lock, remote } = borrowed.host;
    try {
      await borrowed.handBack();
    } catch (error) {
      await this.#markUnusable(entry);
      const outlook = borrowed.restorer.hasBackup
        ? ' Its backup stays on it, for the next run to repair it.'
        : '';
      this.#context.say('error', `Could not hand back ${messageOf(error).replace(/\.$/, '')}.${outlook}`);
    } finally {
      await lock.drop().catch(() => {});
      remote.connection.close();
    }
  }

  async #markUnusable({ place }: HostEntry): Promise<void> {
    await this.#context.claim(`unusable ${place}`).catch(() => {});
  }
}

// What a test prints goes into the reports too.
function hideSecretsOnConsole(): void {
  for (const method of ['log', 'info', 'debug', 'warn', 'error'] as const) {
    const print = console[method].bind(console);
    console[method] = (...args: unknown[]) => print(secrets.hide(formatWithOptions({}, ...args)));
  }
}
