import { dirname, join } from 'node:path';

import type { RunnerTestCase } from 'vitest';

import { writeArtifacts } from '../reports/artifacts.ts';
import type { Artifact } from '../reports/record.ts';
import { CommandLog } from '../topology/command-log.ts';
import { Evidence } from '../topology/evidence.ts';
import type { HostSet } from '../topology/host-set.ts';
import { findUnmet, softwareOf } from '../topology/requirements.ts';
import { TestSession } from '../topology/test-session.ts';
import { ConnectionLostError, InfrastructureError, messageOf } from '../transport/errors.ts';
import { secrets } from '../transport/secrets.ts';
import { serveShell } from './debug-shell.ts';
import { type HostPool, HostsUnavailableError, UnmetRequirementError } from './host-pool.ts';
import { applicableBug, isSymptom } from './known-bug.ts';
import type { KnownBug } from './markers.ts';
import type { Plan } from './plan.ts';

type Result = NonNullable<RunnerTestCase['result']>;

const INFRASTRUCTURE_ERRORS = ['InfrastructureError', 'ConnectionLostError', 'UnrestorableError'];

/** One try of one test: gets its hosts before the body, and settles its result after. */
export class Attempt {
  readonly #test: RunnerTestCase;
  readonly #plan: Plan;
  readonly #pool: HostPool;
  readonly #turn: Promise<void>;
  readonly #release: () => void;
  readonly #earlierErrors: number;
  #log: CommandLog;
  #beginning: Promise<TestSession> | undefined;
  #session: TestSession | null = null;
  #setupEvidence: Evidence | null = null;
  #bug: KnownBug | null = null;
  #errorsFromBody: number | null = null;
  #ended = false;

  constructor(test: RunnerTestCase, plan: Plan, pool: HostPool, turn: Promise<void>, release: () => void) {
    this.#test = test;
    this.#plan = plan;
    this.#pool = pool;
    this.#turn = turn;
    this.#release = release;
    this.#earlierErrors = test.result?.errors?.length ?? 0;
    const { distro, settings } = pool;
    this.#log = new CommandLog((command) => {
      if (settings.verbose) pool.tell({ type: 'command', distro, test: test.fullTestName, command });
    });
    for (const field of ['artifacts', 'notes', 'knownBug', 'infrastructure'] as const)
      delete plan.record[field];
  }

  /** Gets the hosts and runs the hooks before the body, or skips the test. A cancelled run does not wait. */
  begin(): Promise<TestSession> {
    const { signal } = this.#test.context;
    return (this.#beginning ??= new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason), { once: true });
      this.#begin().then(resolve, reject);
    }));
  }

  /** Runs the body, and notes whether all its failures could be those of a known bug. */
  async run(body: () => unknown): Promise<void> {
    const count = (): number => this.#errors().length;
    try {
      await body();
      this.#errorsFromBody = count();
    } catch (error) {
      if (isSymptom(error)) this.#errorsFromBody = count() + [error].flat().length;
      throw error;
    }
  }

  /** Restores the hosts and completes the test's record. Gives the errors that must fail the test besides. */
  async end(): Promise<unknown[]> {
    this.#ended = true;
    try {
      const errors = await this.#end();
      const names = [...this.#errors(), ...errors].map((error) => (error as Error | undefined)?.name ?? '');
      if (names.some((name) => INFRASTRUCTURE_ERRORS.includes(name))) this.#plan.record.infrastructure = true;
      // Only the body may fail on purpose.
      if (errors.length > 0 || this.#plan.record.infrastructure) this.#test.fails = false;
      for (const field of ['commands', 'notes', 'knownBug'] as const)
        if (field in this.#plan.record)
          Reflect.set(this.#plan.record, field, secrets.hide(this.#plan.record[field]));
      if (this.#result.errors) this.#result.errors = secrets.hide(this.#result.errors);
      return secrets.hide(errors);
    } finally {
      this.#release();
    }
  }

  get #result(): Result {
    return this.#test.result as Result;
  }

  get #isolated(): boolean {
    return this.#plan.markers.isolation === 'container' || this.#pool.settings.isolation === 'container';
  }

  #errors(): NonNullable<Result['errors']> {
    return this.#result.errors?.slice(this.#earlierErrors) ?? [];
  }

  async #begin(): Promise<TestSession> {
    const { topology, markers, record } = this.#plan;
    await this.#turn;
    let set: HostSet;
    try {
      set = await this.#pool.acquire(topology, this.#isolated, (failed) => this.#examine(failed));
    } catch (error) {
      if (error instanceof UnmetRequirementError) this.#test.context.skip(error.message);
      record.infrastructure = true;
      if (error instanceof HostsUnavailableError) this.#test.context.skip(error.message);
      throw error;
    }
    if (this.#ended) throw new InfrastructureError('The run was cancelled.');
    const session = (this.#session = new TestSession(set, this.#log));
    const { members } = session.cast;
    const unmet = await findUnmet(markers.requires, members);
    if (unmet !== null) this.#test.context.skip(unmet);
    if (members[0] && markers.knownBugs.length > 0) {
      this.#bug = applicableBug(markers.knownBugs, await softwareOf(members[0].role));
    }
    await session.begin();
    return session;
  }

  async #examine({ lease, hosts, topology }: HostSet): Promise<void> {
    this.#log = lease.log;
    this.#setupEvidence = new Evidence();
    await this.#setupEvidence.addOffered(lease, hosts, topology.artifacts);
  }

  async #end(): Promise<unknown[]> {
    const { record } = this.#plan;
    const { settings } = this.#pool;
    const bugShowed =
      this.#bug !== null && this.#result.state === 'fail' && this.#errorsFromBody === this.#errors().length;
    const failed = this.#result.state === 'fail' && !bugShowed;
    const errors: unknown[] = [];
    let evidence = this.#setupEvidence;

    const session = this.#session;
    if (session) {
      if (failed && settings.debugOnFailure)
        await this.#debug(session).catch((error: unknown) => errors.push(error));
      const keep = settings.artifacts === 'always' ? this.#result.state !== 'skip' : failed;
      const aftermath = await session.end({
        passed: this.#result.state === 'pass',
        evidence: settings.artifacts === 'never' ? 'never' : keep ? 'now' : 'on-failure',
        restore: !this.#isolated,
      });
      // A lost host fails every later step with the same words.
      const known = new Set(this.#errors().map(({ message }) => message));
      for (const error of [...aftermath.errors, ...aftermath.objections]) {
        if (!(error instanceof ConnectionLostError && known.has(error.message))) errors.push(error);
        known.add(messageOf(error));
      }
      // A failed undo step may have left what no scan sees, such as a firewall rule.
      if (this.#isolated || aftermath.damage || aftermath.errors.length > 0)
        errors.push(...(await this.#pool.retire(session.set, aftermath.damage)));
      evidence = aftermath.evidence;
      if (session.lease.notes.length > 0) record.notes = session.lease.notes;
    }
    if (errors.length === 0) errors.push(...this.#settleKnownBug(bugShowed));

    record.commands = this.#log.commands;
    if (evidence && settings.artifacts !== 'never') {
      await this.#write(evidence.artifacts).catch((error: unknown) => errors.push(error));
    }
    return errors;
  }

  #settleKnownBug(showed: boolean): Error[] {
    if (this.#bug === null) return [];
    const { ticket } = this.#bug;
    if (showed) {
      this.#plan.record.knownBug = {
        ticket,
        outcome: 'seen',
        failure: messageOf(this.#errors()[0]?.message),
      };
      Object.assign(this.#result, { state: 'skip', pending: true, note: `known bug ${ticket}` });
    } else if (this.#result.state === 'pass') {
      this.#plan.record.knownBug = { ticket, outcome: 'fixed' };
      const advice = 'Narrow its versions, or name the package that has the fix in "unless".';
      if (this.#pool.settings.strictKnownBugs)
        return [new Error(`The known bug ${ticket} did not show. ${advice}`)];
    }
    return [];
  }

  async #debug({ lease, set }: TestSession): Promise<void> {
    const { broker } = this.#pool;
    const socket = join(dirname(broker.path), `debug-${process.pid}.sock`);
    const failure = this.#errors()
      .map(({ message }) => message)
      .join('\n');
    lease.close();
    for (const { slot, machine } of set.hosts) {
      const debug = (): Promise<void> =>
        broker.call('debug', this.#test.fullTestName, failure, slot.name, socket);
      await serveShell(socket, machine.remote.connection, debug);
    }
  }

  async #write(artifacts: readonly Artifact[]): Promise<void> {
    const { file, fullTestName, id } = this.#test;
    const owner = { distro: this.#pool.distro, file: file.name, name: fullTestName, id };
    const { artifactsDir } = this.#pool.settings;
    this.#plan.record.artifacts = await writeArtifacts(
      artifactsDir,
      owner,
      secrets.hide(this.#log.commands),
      artifacts.map(({ name, content }) => ({ name, content: secrets.hide(content) })),
    );
  }
}
