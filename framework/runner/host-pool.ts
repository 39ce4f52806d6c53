import { History } from '../providers/source/history.ts';
import type { DistroFacts, RunEvent } from '../reports/record.ts';
import { type Slot, slotsOf, type TopologyDefinition } from '../topology/definition.ts';
import { HostSet } from '../topology/host-set.ts';
import { softwareOf } from '../topology/requirements.ts';
import { allFinished } from '../topology/undo-stack.ts';
import { InfrastructureError, messageOf, UsageError } from '../transport/errors.ts';
import { secrets } from '../transport/secrets.ts';
import type { BrokerClient } from './broker-client.ts';
import { startContainers, toImageRequest } from './container-source.ts';
import type { PreparedImage } from './protocol.ts';
import type { RunSettings } from './settings.ts';

const SHOWN_PATHS = 10;

/** A test cannot get its hosts, for a reason that has been reported already. */
export class HostsUnavailableError extends InfrastructureError {}

/** A topology's hosts lack something that it requires. Its tests are skipped, and that is no failure. */
export class UnmetRequirementError extends Error {}

/** Where a host comes from, for the run's header. */
export type Origin = Pick<DistroFacts, 'engine' | 'source'>;

/** The hosts of one worker: a set for each topology, started on first use. */
export class HostPool {
  /** The run's settings. */
  readonly settings: RunSettings;
  /** The label of the worker's distro. */
  readonly distro: string;
  /** The line to the main process. */
  readonly broker: BrokerClient;
  /** The history of the tree of `--source`, or `null`. */
  readonly history: History | null;
  readonly #sets = new Map<TopologyDefinition, HostSet>();
  readonly #unavailable = new Map<TopologyDefinition, Error>();
  readonly #usedSinceAudit = new Set<HostSet>();

  constructor(settings: RunSettings, distro: string, broker: BrokerClient) {
    this.settings = settings;
    this.distro = distro;
    this.broker = broker;
    this.history = settings.source === null ? null : new History(settings.source);
  }

  /**
   * Clean hosts for a test; with `fresh`, ones that no test has used. When the topology's set-up fails,
   * the first test of the run to find that gets the error, and a look at the hosts through `onSetupFailure`.
   */
  async acquire(
    topology: TopologyDefinition,
    fresh: boolean,
    onSetupFailure: (set: HostSet) => Promise<void>,
  ): Promise<HostSet> {
    const refusal = this.#unavailable.get(topology);
    if (refusal) throw refusal;
    const running = this.#sets.get(topology);
    const loss = await running?.findLoss();
    if (running && loss) await this.retire(running, `${loss.host}: ${loss.error.message}`);
    else if (running && !(fresh && running.used)) {
      this.#usedSinceAudit.add(running);
      return running;
    }
    const set = await this.#start(topology, onSetupFailure);
    // Hosts for one test alone leave the shared ones waiting for the next.
    if (!fresh) this.#usedSinceAudit.add(this.#sets.set(topology, set).get(topology) as HostSet);
    return set;
  }

  /** Lets hosts go, so that the next test gets new ones. `damage` says why they could not be restored. */
  async retire(set: HostSet, damage: string | null = null): Promise<unknown[]> {
    const errors = await this.release(set, damage !== null);
    if (damage === null) return errors;
    this.tell({ type: 'notice', distro: this.distro, text: `Replacing the container of ${damage}` });
    return [];
  }

  /** Scans what the scan after each test leaves out. Hosts that have changed there are replaced. */
  async audit(): Promise<unknown[]> {
    const errors: unknown[] = [];
    for (const set of this.#usedSinceAudit) {
      try {
        const paths = await set.findDeferredChanges();
        if (paths.length === 0) continue;
        const more = paths.length > SHOWN_PATHS ? ` and ${paths.length - SHOWN_PATHS} more` : '';
        errors.push(
          new Error(
            `A test in this file changed ${paths.slice(0, SHOWN_PATHS).join(', ')}${more}, where restore does not ` +
              "look after each test. Make the change through fs, or give the test isolation: 'container'.",
          ),
        );
        await this.retire(set, paths[0]);
      } catch (error) {
        errors.push(error);
        await this.retire(set, `${set.hosts[0]?.slot.name}: ${messageOf(error)}`);
      }
    }
    this.#usedSinceAudit.clear();
    return errors;
  }

  /** Lets every host go. vitest drops errors this late, so they go to the main process. */
  async close(): Promise<void> {
    for (const set of [...this.#sets.values()].reverse())
      await this.reportTeardown(set, await this.retire(set));
    this.broker.close();
  }

  /** Passes an event on without waiting. */
  tell(event: RunEvent): void {
    this.broker.call('event', secrets.hide(event)).catch(() => {});
  }

  /** Forgets hosts and lets them go. Hooks do not run on `broken` ones. */
  protected release(set: HostSet, broken: boolean): Promise<unknown[]> {
    if (this.#sets.get(set.topology) === set) this.#sets.delete(set.topology);
    this.#usedSinceAudit.delete(set);
    return set.stop(broken);
  }

  /** Gives a set its hosts. */
  protected async startHosts(set: HostSet, slots: readonly Slot[]): Promise<Origin[]> {
    // While only the distro's own image is involved, a failure is the distro's and not the topology's.
    let distroAtFault = slots.some(({ spec }) => spec.image === undefined || 'layer' in spec.image);
    try {
      if (distroAtFault) await this.broker.call('image', this.distro, null);
      distroAtFault = slots.length === 1 && Object.keys(slots[0]?.spec ?? {}).length === 1;
      const images = await allFinished(slots.map((slot) => this.#imageFor(slot)));
      await set.start(slots, (_, undo) => startContainers(slots, images, this.settings, undo));
      return images.map(({ engine, source }) => ({ engine: engine.description, source }));
    } catch (error) {
      throw distroAtFault ? await this.blameDistro(set.topology, error) : error;
    }
  }

  async #start(
    topology: TopologyDefinition,
    onSetupFailure: (set: HostSet) => Promise<void>,
  ): Promise<HostSet> {
    const set = new HostSet(topology);
    let refusal: Error;
    try {
      const origins = await this.startHosts(set, slotsOf(topology));
      await this.#reportMissingLogs(set);
      const unmet = await set.prepare();
      await this.#announce(set, origins);
      if (unmet === null) return set;
      refusal = new UnmetRequirementError(`the topology ${topology.name} ${unmet}`);
      this.#unavailable.set(topology, refusal);
    } catch (error) {
      refusal = error instanceof HostsUnavailableError ? error : await this.#blame(topology, error);
      if (!(refusal instanceof HostsUnavailableError)) await onSetupFailure(set);
    }
    await this.reportTeardown(set, await set.stop());
    throw refusal;
  }

  #imageFor({ spec }: Slot): Promise<PreparedImage> {
    return this.broker.call('image', this.distro, toImageRequest(spec.image, this.settings.root));
  }

  async #reportMissingLogs({ hosts }: HostSet): Promise<void> {
    for (const { slot, syslogFault } of hosts) {
      if (syslogFault === null) continue;
      // Every host of one image has the same fault.
      const key = `${this.distro} ${JSON.stringify(slot.spec.image)} keeps no log`;
      if (!(await this.broker.call('claim', key))) continue;
      const text = `${slot.name} keeps no log, so the tests that require syslog are skipped: ${syslogFault}`;
      this.tell({ type: 'notice', distro: this.distro, text });
    }
  }

  async #announce({ roles }: HostSet, origins: readonly Origin[]): Promise<void> {
    const onDistro = roles?.members.find(({ host }) => host.runsOnDistro);
    if (!roles || !onDistro) return;
    const { engine, source } = origins[roles.members.indexOf(onDistro)] as Origin;
    const found = await softwareOf(onDistro.role);
    const software = found && `${found.name} ${found.version}`;
    const { os } = onDistro.host.facts;
    this.tell({
      type: 'ready',
      facts: { distro: this.distro, engine, os, software, source },
    });
  }

  /** Reports that no host of the distro can start, and gives the error that skips a test. */
  protected async blameDistro(topology: TopologyDefinition, error: unknown): Promise<Error> {
    const reason = `${this.distro} could not start`;
    this.#unavailable.set(topology, new HostsUnavailableError(reason));
    const usage = error instanceof UsageError;
    await this.broker.call('event', {
      type: 'unavailable',
      distro: this.distro,
      reason: secrets.hide(messageOf(error)),
      usage,
    });
    return new HostsUnavailableError(reason);
  }

  async #blame(topology: TopologyDefinition, error: unknown): Promise<Error> {
    const reason = `the topology ${topology.name} could not be set up`;
    this.#unavailable.set(topology, new HostsUnavailableError(reason));
    if (!(await this.broker.call('claim', `${this.distro} ${reason}`)))
      return new HostsUnavailableError(reason);
    const text = `The topology ${topology.name} could not be set up, so its other tests are skipped.`;
    return new InfrastructureError(`${text}\n${messageOf(error)}`);
  }

  /** Reports what went wrong as hosts were let go. */
  protected async reportTeardown({ topology }: HostSet, errors: readonly unknown[]): Promise<void> {
    for (const error of errors) {
      const text = `The teardown of the topology ${topology.name} failed: ${secrets.hide(messageOf(error))}`;
      await this.broker.call('event', { type: 'error', distro: this.distro, text }).catch(() => {});
    }
  }
}
