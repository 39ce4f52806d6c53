import { basename } from 'node:path';
import { formatWithOptions } from 'node:util';

import { readHostsFile } from '../providers/existing/hosts-file.ts';
import type { HostEntry, Inventory } from '../providers/existing/inventory.ts';
import { lockHosts, UnusableHostsError } from '../providers/existing/lock-hosts.ts';
import { type Slot, slotsOf, type TopologyDefinition } from '../topology/definition.ts';
import { BorrowedHost, prepareMachines } from '../topology/existing-machines.ts';
import type { HostSet } from '../topology/host-set.ts';
import { isProvisioned, matchHosts } from '../topology/match-hosts.ts';
import { allFinished, type UndoStack } from '../topology/undo-stack.ts';
import { messageOf } from '../transport/errors.ts';
import { secrets } from '../transport/secrets.ts';
import type { BrokerClient } from './broker-client.ts';
import { HostPool, HostsUnavailableError, type Origin, UnmetRequirementError } from './host-pool.ts';
import type { RunSettings } from './settings.ts';

/** A worker's share of the hosts of an `mhc.yaml`. It holds those of one topology at a time. */
export class ExistingHostPool extends HostPool {
  readonly #inventory: Inventory;
  readonly #closing = new AbortController();
  #acquiring: Promise<unknown> = Promise.resolve();
  #held: { set: HostSet; borrowed: readonly BorrowedHost[] } | null = null;

  constructor(settings: RunSettings, label: string, broker: BrokerClient) {
    super(settings, label, broker);
    // Each worker reads the file itself, so that no password travels in vitest's configuration.
    this.#inventory = readHostsFile(settings.hostsFile as string);
    secrets.add(this.#inventory.secrets);
    hideSecretsOnConsole();
  }

  override async acquire(...args: Parameters<HostPool['acquire']>): Promise<HostSet> {
    const [topology, fresh] = args;
    if (fresh) throw new UnmetRequirementError('it needs a new container, and --hosts gives existing hosts');
    this.#candidates(topology);
    const acquiring = super.acquire(...args);
    this.#acquiring = acquiring.catch(() => {});
    return acquiring;
  }

  override async retire(set: HostSet, damage: string | null = null): Promise<unknown[]> {
    if (damage === null) return super.retire(set);
    const failed = this.#held?.borrowed.filter(({ restorer }) => restorer.hasFailed) ?? [];
    for (const { host } of failed) await this.#markUnusable(host.entry);
    const fate = `No further test runs on ${failed.map(({ host }) => host.entry.hostname).join(', ')}.`;
    if (failed.length > 0) this.#say('error', `Could not restore ${damage.replace(/\.$/, '')}. ${fate}`);
    else this.#say('notice', `Setting the hosts up again, because of ${damage}`);
    // These hosts live on, so their teardown hooks run as long as they answer.
    await this.reportTeardown(set, await this.release(set, (await set.findLoss()) !== null));
    return [];
  }

  override async close(): Promise<void> {
    this.#closing.abort();
    // A cancelled test does not wait for its hosts, which must be handed back all the same.
    await this.#acquiring;
    await super.close();
  }

  protected override async startHosts(set: HostSet, slots: readonly Slot[]): Promise<Origin[]> {
    const other = this.#held?.set;
    if (other) await this.reportTeardown(other, await this.retire(other));
    set.isProvisioned = isProvisioned(this.#inventory, set.topology.name);
    try {
      await set.start(slots, async (_, undo) => {
        const options = { privileged: this.settings.privileged, notify: this.#say.bind(this, 'notice') };
        return prepareMachines(await this.#borrow(set, slots, undo), options);
      });
    } catch (error) {
      if (error instanceof UnusableHostsError || this.#closing.signal.aborted)
        throw new HostsUnavailableError(messageOf(error));
      throw await this.blameDistro(set.topology, error);
    }
    const from = basename(this.#inventory.file);
    const origin = ({ host }: BorrowedHost): Origin => ({
      engine: `${host.entry.hostname} of ${from}`,
      source: null,
    });
    return this.#held?.borrowed.map(origin) ?? [];
  }

  async #borrow(set: HostSet, slots: readonly Slot[], undo: UndoStack): Promise<BorrowedHost[]> {
    const hosts = await lockHosts(this.#candidates(set.topology), {
      engine: ({ type, sudo }) => this.broker.call('engine', { type, sudo }),
      notify: (text) => this.#say('notice', text),
      isUnusable: ({ place }) => this.broker.call('isClaimed', `unusable ${place}`),
      signal: this.#closing.signal,
    });
    const borrowed = hosts.map((host, at) => new BorrowedHost(host, slots[at] as Slot));
    this.#held = { set, borrowed };
    undo.push(() => {
      this.#held = null;
      return allFinished(borrowed.map((one) => this.#handBack(one)));
    });
    return borrowed;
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
      this.#say('error', `Could not hand back ${messageOf(error).replace(/\.$/, '')}.${outlook}`);
    } finally {
      await lock.drop().catch(() => {});
      remote.connection.close();
    }
  }

  #candidates(topology: TopologyDefinition): HostEntry[][] {
    const match = matchHosts(this.#inventory, slotsOf(topology));
    if (typeof match !== 'string') return match;
    throw new UnmetRequirementError(`the topology ${topology.name} cannot be served: ${match}`);
  }

  async #markUnusable({ place }: HostEntry): Promise<void> {
    await this.broker.call('claim', `unusable ${place}`).catch(() => {});
  }

  #say(type: 'notice' | 'error', text: string): void {
    this.tell({ type, distro: this.distro, text });
  }
}

// What a test prints goes into the reports too.
function hideSecretsOnConsole(): void {
  for (const method of ['log', 'info', 'debug', 'warn', 'error'] as const) {
    const print = console[method].bind(console);
    console[method] = (...args: unknown[]) => print(secrets.hide(formatWithOptions({}, ...args)));
  }
}
