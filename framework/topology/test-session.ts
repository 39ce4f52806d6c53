import type { Leftovers } from '../restore/baseline.ts';
import { isSubstantial } from '../restore/snapshot.ts';
import { InfrastructureError, messageOf } from '../common/errors.ts';
import { allFinished } from '../common/undo-stack.ts';
import { markLogStart } from '../utilities/machine/log-start.ts';
import { type RoleInstances, instantiateRoles, type Member } from './role-instances.ts';
import type { CommandLog } from './command-log.ts';
import { Evidence } from './evidence.ts';
import type { HostSet } from './host-set.ts';
import { Lease } from './lease.ts';

/** What the runner knows when a test's body is over. */
export interface TeardownRequest {
  /** Whether the test has passed so far. */
  readonly passed: boolean;
  /** Whether to gather artifacts now, or only if the teardown fails, or never. */
  readonly evidence: 'now' | 'on-failure' | 'never';
  /** Whether the hosts will serve another test. */
  readonly restore: boolean;
}

/** How a test's teardown went. */
export interface TeardownReport {
  /** The loss of a host during the test, and what hooks and undo steps threw. */
  readonly errors: unknown[];
  /** What checks threw, and roles on seeing the paths that the test had changed. The hosts are none the worse. */
  readonly objections: unknown[];
  /** The artifacts, when any were to be gathered. */
  readonly evidence: Evidence | null;
  /** Why the hosts are unfit for another test, or `null` when they are as they were. */
  readonly damage: string | null;
}

/** One attempt of one test on a set of hosts. */
export class TestSession {
  /** The test's right to the hosts. */
  readonly lease: Lease;
  /** The test's roles. */
  readonly roles: RoleInstances;
  /** The hosts. */
  readonly set: HostSet;

  constructor(set: HostSet, log: CommandLog) {
    this.set = set;
    this.lease = new Lease(log);
    this.roles = instantiateRoles(set.hosts, this.lease);
    for (const { host, handle, role } of this.roles.members) {
      this.lease.calls.watchHost(handle, `${host.slot.fixture}.host`);
      this.lease.calls.watch(role, host.slot.fixture);
    }
  }

  /** Runs the hooks that come before the body. Each registers its counterpart first. */
  async begin(): Promise<void> {
    const { topology } = this.set;
    const { members, fixtures } = this.roles;
    this.set.used = true;
    await allFinished(members.map(({ handle }) => markLogStart(handle)));
    for (const { role } of members) {
      this.lease.undo.push(() => role.teardown());
      await role.setup();
    }
    this.lease.undo.push(() => topology.afterEach?.(fixtures));
    await topology.beforeEach?.(fixtures);
  }

  /** Gathers evidence, undoes what the test did and restores the hosts. It never throws. */
  async end(request: TeardownRequest): Promise<TeardownReport> {
    const { lease, set } = this;
    const { members } = this.roles;
    let evidence: Evidence | null = null;
    const gather = async (): Promise<Evidence> => {
      const gathered = new Evidence();
      await lease.asTeardown(() => gathered.addOffered(lease));
      await gathered.addListed(set, 'test');
      return gathered;
    };
    const guarded = members.filter(({ handle }) => request.passed && handle.guarded);

    const earlierCrashes = lease.crashWatch.crashes.length;
    lease.close();
    // A body that expects a command to fail may have taken the loss of its host for that failure.
    const loss = await set.findLoss();
    await lease.killCommands();
    const objections = lease.checks.length > 0 ? await lease.asTeardown(() => lease.runChecks()) : [];
    if (request.evidence === 'now' || (request.evidence === 'on-failure' && objections.length > 0))
      evidence = await gather();
    const errors = await lease.asTeardown(() => lease.undo.unwind());
    if (loss) errors.unshift(loss.error);
    await lease.killCommands();

    const scans = await Promise.all(members.map(scan));
    const strayChanges = scans.flatMap((found) =>
      guarded.includes(found.member) ? strayChangesIn(found) : [],
    );
    // Only now has every process of the test ended. A host that could not be scanned is replaced anyway.
    await set.collectRecords(lease).catch((error: unknown) => {
      if (!scans.some(({ leftovers }) => leftovers instanceof Error)) errors.push(error);
    });
    const lateCrashes = lease.crashWatch.crashes.length - earlierCrashes;
    if (request.evidence === 'on-failure' && errors.length + strayChanges.length + lateCrashes > 0)
      evidence ??= await gather();
    for (const { member, leftovers } of scans) {
      if (!(leftovers instanceof Error)) await evidence?.addChanges(member.host, leftovers);
    }

    const restoreAll = (): Promise<(string | null)[]> => Promise.all(scans.map(restore));
    const restarting = members.some(({ handle }) => handle.restarts.length > 0);
    const damages = request.restore ? await (restarting ? lease.asTeardown(restoreAll) : restoreAll()) : [];
    objections.push(...strayChanges);
    return { errors, objections, evidence, damage: damages.find((damage) => damage !== null) ?? null };
  }
}

interface Scan {
  readonly member: Member;
  readonly leftovers: Leftovers | Error;
}

async function scan(member: Member): Promise<Scan> {
  try {
    if (!member.host.baseline) throw new InfrastructureError('it has no baseline');
    return { member, leftovers: await member.host.baseline.scan() };
  } catch (error) {
    return { member, leftovers: error instanceof Error ? error : new Error(messageOf(error)) };
  }
}

// A test that did nothing unusual cannot pass unless its changes could be checked.
function strayChangesIn({ member, leftovers }: Scan): unknown[] {
  if (leftovers instanceof Error) return [leftovers];
  const changed = leftovers.changes.filter(isSubstantial).map(({ path }) => path);
  try {
    member.role.checkChanges(changed.filter((path) => !leftovers.sameContent.has(path)));
    return [];
  } catch (error) {
    return [error];
  }
}

async function restore({ member: { host, handle }, leftovers }: Scan): Promise<string | null> {
  try {
    if (leftovers instanceof Error) throw leftovers;
    await host.restore(leftovers, handle.restarts.length > 0 ? () => handle.restart() : null);
    return null;
  } catch (error) {
    return `${host.slot.name}: ${messageOf(error)}`;
  }
}
