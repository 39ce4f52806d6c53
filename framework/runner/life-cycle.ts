import { dirname, join } from 'node:path';

import type { Artifact, TestRecord } from '../reports/record.ts';
import { CommandLog } from '../topology/command-log.ts';
import type { TopologyDefinition } from '../topology/definition.ts';
import { Evidence } from '../topology/evidence.ts';
import type { HostSet } from '../topology/host-set.ts';
import { findUnmet } from '../topology/requirements.ts';
import { TestSession } from '../topology/test-session.ts';
import { askJudge } from '../topology/verdict.ts';
import { ConnectionLostError, InfrastructureError, messageOf } from '../common/errors.ts';
import { secrets } from '../common/secrets.ts';
import { serveShell } from './debug-shell.ts';
import { HostsUnavailableError } from '../providers/provider.ts';
import { type HostPool, UnmetRequirementError } from './host-pool.ts';
import { keepArtifacts } from './keep-artifacts.ts';
import { bugsOn, type KnownBug, remarkOn } from './known-bug.ts';
import type { ResolvedMarkers } from './markers.ts';
import { bugBehindAll, failureText, type RecordedError } from './symptoms.ts';
import { Waivers } from './waivers.ts';

const RESULT_FIELDS = [
  'artifacts',
  'notes',
  'knownBug',
  'infrastructure',
  'wording',
  'behaviour',
  'waived',
] as const;
const INFRASTRUCTURE_ERRORS = ['InfrastructureError', 'ConnectionLostError', 'UnrestorableError'];

/** What is known about a test once it has been collected. */
export interface TestDeclaration {
  /** The hosts that it needs. */
  readonly topology: TopologyDefinition;
  /** Its markers, with those it inherits. */
  readonly markers: ResolvedMarkers;
  /** What the reporters get. */
  readonly record: TestRecord;
}

/** A test that is about to run. */
export interface RunningTest extends TestDeclaration {
  /** The runner's ID for it. */
  readonly id: string;
  /** Its file, relative to the project. */
  readonly file: string;
  /** Its file's absolute path. */
  readonly path: string;
  /** Its name, with those of its `describe` blocks. */
  readonly name: string;
  /** Aborts when the run is cancelled. */
  readonly signal: AbortSignal;
  /** Skips the test, by throwing. */
  skip(reason: string): void;
}

/** How a test stands after its body and its own hooks. */
export interface Standing {
  /** Whether it has passed, failed or skipped itself so far. */
  readonly state: 'pass' | 'fail' | 'skip';
  /** Its errors. */
  readonly errors: readonly RecordedError[];
}

/** What the harness has to say at the end of a test. */
export interface Settlement {
  /** Errors that fail the test, besides those that it has. */
  readonly errors: unknown[];
  /** The ticket of the known bug that accounts for every failure, or `null`. */
  readonly knownBug: string | null;
  /** Why the test is skipped after all, as by the topology's `judge`; otherwise `null`. */
  readonly excuse: string | null;
}

/** One try of one test: gets its hosts before the body, and restores them and settles the result after it. */
export class TestLifeCycle {
  readonly #test: RunningTest;
  readonly #pool: HostPool;
  readonly #turn: Promise<void>;
  readonly #waivers: Waivers;
  #log: CommandLog;
  #beginning: Promise<TestSession> | undefined;
  #session: TestSession | null = null;
  #setupEvidence: Evidence | null = null;
  #bugs: readonly KnownBug[] = [];
  #excuse: string | null = null;
  #hasEnded = false;

  /** `turn` resolves when the worker's previous test has let the hosts go. */
  constructor(test: RunningTest, pool: HostPool, turn: Promise<void>) {
    this.#test = test;
    this.#pool = pool;
    this.#turn = turn;
    const { distro, settings } = pool;
    this.#log = new CommandLog((command) => {
      if (settings.verbose) pool.tell({ type: 'command', distro, test: test.name, command });
    });
    for (const field of RESULT_FIELDS) delete test.record[field];
    this.#waivers = new Waivers(test, settings, () => this.#log.commands);
  }

  /** Gets the hosts and runs the hooks before the body, or skips the test. A cancelled run does not wait. */
  begin(): Promise<TestSession> {
    const { signal } = this.#test;
    return (this.#beginning ??= new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason), { once: true });
      this.#begin().then(resolve, reject);
    }));
  }

  /** Runs the body, and notes a call that it did not await. */
  async run(body: () => unknown): Promise<void> {
    const { lease } = await this.begin();
    await lease.awaitingAll('the test', body);
  }

  /** Restores the hosts and completes the test's record. */
  async end(standing: Standing): Promise<Settlement> {
    this.#hasEnded = true;
    const { record } = this.#test;
    const { errors, knownBug } = await this.#end(standing);
    const names = [...standing.errors, ...errors].map((error) => (error as Error | undefined)?.name ?? '');
    if (names.some((name) => INFRASTRUCTURE_ERRORS.includes(name))) record.infrastructure = true;
    const waiver = this.#waivers.end([...standing.errors, ...errors], this.#session);
    for (const field of ['commands', 'notes', 'knownBug', 'wording'] as const)
      if (field in record) Reflect.set(record, field, secrets.hide(record[field]));
    if (waiver !== null) return { errors: [], knownBug: null, excuse: waiver };
    // The errors are the harness's own findings: crashes, forgotten awaits, failed checks and undo steps.
    const isExcusable = errors.length === 0 && !record.infrastructure && knownBug === null;
    return {
      errors: secrets.hide(errors),
      knownBug,
      excuse: isExcusable ? secrets.hide(this.#excuse) : null,
    };
  }

  /** Whether the hosts have one of the test's known bugs. It is known once the test has begun. */
  get expectsBug(): boolean {
    return this.#bugs.length > 0;
  }

  get #needsNewHosts(): boolean {
    return this.#test.markers.isolation === 'container' || this.#pool.settings.isolation === 'container';
  }

  async #begin(): Promise<TestSession> {
    const { topology, markers, record } = this.#test;
    await this.#turn;
    this.#waivers.begin();
    const waitedBefore = this.#pool.imageWaitMs;
    let set: HostSet;
    try {
      set = await this.#pool.acquire(topology, this.#needsNewHosts, (failed) => this.#examine(failed));
    } catch (error) {
      if (error instanceof UnmetRequirementError) this.#test.skip(error.message);
      record.infrastructure = true;
      if (error instanceof HostsUnavailableError) this.#test.skip(error.message);
      throw error;
    } finally {
      record.imageWaitMs = (record.imageWaitMs ?? 0) + Math.round(this.#pool.imageWaitMs - waitedBefore);
    }
    if (this.#hasEnded) throw new InfrastructureError('The run was cancelled.');
    const session = (this.#session = new TestSession(set, this.#log));
    const unmet = await findUnmet(markers.requires, session.roles.members);
    // The answers are remembered, so most skipped tests leave nothing to restore.
    if (unmet !== null && !session.lease.isUsed && !this.#needsNewHosts) this.#session = null;
    if (unmet !== null) this.#test.skip(unmet);
    this.#bugs = await bugsOn(session.roles.members, markers.knownBugs, this.#pool.history);
    await session.begin();
    return session;
  }

  async #examine(set: HostSet): Promise<void> {
    this.#log = set.lease.log;
    this.#setupEvidence = new Evidence();
    await this.#setupEvidence.addOffered(set.lease);
    await this.#setupEvidence.addListed(set, 'setupHost', 'setup', 'test');
  }

  async #end(standing: Standing): Promise<Omit<Settlement, 'excuse'>> {
    const session = this.#session;
    const { errors, evidence } = session
      ? await this.#endSession(session, standing)
      : { errors: [], evidence: this.#setupEvidence };
    const crashes = session?.lease.crashWatch.crashes ?? [];
    const bug =
      errors.length === 0 ? bugBehindAll(this.#bugs, standing.errors, crashes, this.#log.commands) : null;
    if (bug) {
      const failure = [...standing.errors, ...crashes].map(failureText).join('\n\n');
      this.#test.record.knownBug = { ticket: bug.ticket, outcome: 'seen', failure };
    } else {
      errors.unshift(...crashes);
      const [expected] = this.#bugs;
      if (errors.length === 0 && expected && standing.state !== 'skip')
        errors.push(
          ...remarkOn(expected, this.#test.record, standing.state, this.#pool.settings.strictKnownBugs),
        );
    }

    this.#test.record.commands = this.#log.commands;
    if (evidence && this.#pool.settings.artifacts !== 'never') {
      await this.#write(evidence.artifacts).catch((error: unknown) => errors.push(error));
    }
    return { errors, knownBug: bug && errors.length === 0 ? bug.ticket : null };
  }

  async #endSession(
    session: TestSession,
    standing: Standing,
  ): Promise<{ errors: unknown[]; evidence: Evidence | null }> {
    const { settings } = this.#pool;
    const { lease } = session;
    const errors: unknown[] = await lease.forgottenAwaits(standing.state !== 'pass');
    const { crashes } = lease.crashWatch;
    // What follows depends on the hosts' records. Otherwise the teardown reads them, and reports a failure to.
    if (standing.state === 'fail' || crashes.length > 0 || settings.debugOnFailure)
      await session.set.collectRecords(lease).catch(() => {});
    const hasFailed = standing.state === 'fail' || crashes.length > 0;
    const failed =
      errors.length > 0 ||
      (hasFailed && !bugBehindAll(this.#bugs, standing.errors, crashes, this.#log.commands));
    if (failed && settings.debugOnFailure) {
      const why = [...standing.errors, ...crashes, ...(errors as Error[])].map(({ message }) => message);
      await this.#debug(session, why.join('\n')).catch((error: unknown) => errors.push(error));
    }
    const keep = failed || (settings.artifacts === 'always' && standing.state !== 'skip');
    // Distros patch what their programs say, so only a build of the source is held to it.
    if (settings.strictOutput && settings.source !== null && standing.state === 'pass')
      lease.checks.push(
        ...session.roles.members.map(
          ({ role }) =>
            () =>
              role.checkOutput(),
        ),
      );
    if (standing.state !== 'skip') this.#callJudge(session, standing);
    const teardown = await session.end({
      passed: standing.state === 'pass' && !failed,
      evidence: settings.artifacts === 'never' ? 'never' : keep ? 'now' : 'on-failure',
      restore: !this.#needsNewHosts,
    });
    // A lost host fails every later step with the same words.
    const known = new Set(standing.errors.map(({ message }) => message));
    for (const error of [...teardown.errors, ...teardown.objections]) {
      if (!(error instanceof ConnectionLostError && known.has(error.message))) errors.push(error);
      known.add(messageOf(error));
    }
    // A failed undo step may have left what no scan sees, such as a firewall rule.
    if (this.#needsNewHosts || teardown.damage || teardown.errors.length > 0)
      errors.push(...(await this.#pool.retire(session.set, teardown.damage)));
    if (teardown.damage) this.#excuse = null;
    else this.#reportExecuted(session);
    if (lease.notes.length > 0) this.#test.record.notes = lease.notes;
    return { errors, evidence: teardown.evidence };
  }

  #callJudge({ lease, set, roles }: TestSession, { state, errors }: Standing): void {
    if (!set.topology.judge) return;
    const { name, file } = this.#test;
    const failures = errors.map(({ message }) => message);
    const test = { name, file, status: state === 'pass' ? 'passed' : 'failed', failures } as const;
    lease.checks.push(async () => {
      this.#excuse = await askJudge(set.topology.name, () => set.topology.judge?.(test, roles.fixtures));
    });
  }

  // What the topology's set-up executed matters to each of its tests.
  #reportExecuted({ lease, set }: TestSession): void {
    if (lease.executed === null) return;
    const functions = [...new Set([...(set.lease.executed ?? []), ...lease.executed])];
    const { file, name: test } = this.#test;
    this.#pool.tell({ type: 'executed', distro: this.#pool.distro, file, test, functions });
  }

  async #debug({ lease, set }: TestSession, failure: string): Promise<void> {
    const { broker } = this.#pool;
    const socket = join(dirname(broker.path), `debug-${process.pid}.sock`);
    lease.close();
    for (const { slot, machine } of set.hosts) {
      const debug = (): Promise<void> => broker.call('debug', this.#test.name, failure, slot.name, socket);
      await serveShell(socket, machine.remote.connection, debug);
    }
  }

  async #write(artifacts: readonly Artifact[]): Promise<void> {
    const { file, name, id, record } = this.#test;
    record.artifacts = await keepArtifacts(this.#pool, { file, name, id }, this.#log.commands, artifacts);
  }
}
