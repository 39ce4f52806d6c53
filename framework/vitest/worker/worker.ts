import { inject, type RunnerTestCase } from 'vitest';

import { dropStartedAhead } from '../../providers/containers/started-ahead.ts';
import { BrokerClient } from '../../runner/broker-client.ts';
import { HostPool } from '../../runner/host-pool.ts';
import type { TestDeclaration } from '../../runner/life-cycle.ts';
import { UsageError } from '../../common/errors.ts';
import { declarations } from './declarations.ts';
import { TestTry } from './test-try.ts';

// Without isolation this module outlives each test file, and the hosts with it.
let pool: HostPool | null = null;
const tries = new Map<RunnerTestCase, { current: TestTry; passTurn: () => void }>();
let lastTurn: Promise<void> = Promise.resolve();

/** The try of a test that is under way. The first call begins one. */
export function tryOf(test: RunnerTestCase): TestTry {
  const running = tries.get(test);
  if (running) return running.current;
  // Concurrent tests would share their hosts, so they take turns.
  const turn = lastTurn;
  let release = (): void => {};
  lastTurn = new Promise((resolve) => (release = resolve));
  const current = new TestTry(test, declarations.get(test) as TestDeclaration, workerPool(), turn);
  tries.set(test, { current, passTurn: () => void turn.then(release) });
  return current;
}

/** Ends a test's try, and lets the next test have the hosts. */
export async function endTry(test: RunnerTestCase): Promise<void> {
  try {
    await tryOf(test).end();
  } finally {
    tries.get(test)?.passTurn();
    tries.delete(test);
  }
}

/** Whether another test of this one's bail group has failed, in any worker. */
export async function hasGroupFailed(test: RunnerTestCase): Promise<boolean> {
  const key = failureKeyOf(test);
  return key !== null && workerPool().broker.call('isClaimed', key);
}

/** Tells all workers that a test has failed, if it is in a bail group. */
export async function failGroup(test: RunnerTestCase): Promise<void> {
  const key = failureKeyOf(test);
  if (key !== null) await workerPool().broker.call('claim', key);
}

/** Whether a test with hosts is running in this worker. */
export function hasRunningTest(): boolean {
  return tries.size > 0;
}

/** The worker's hosts, when it has asked for any. */
export function startedPool(): HostPool | null {
  return pool;
}

/** Lets the worker's hosts go. */
export async function closeWorker(): Promise<void> {
  const closing = pool;
  pool = null;
  await Promise.all([closing?.close(), dropStartedAhead()]);
}

function failureKeyOf({ file, fullTestName }: RunnerTestCase): string | null {
  const group = inject('shadowTest').settings.bailGroups[`${file.name} > ${fullTestName}`];
  return group === undefined ? null : `failure in ${group}`;
}

function workerPool(): HostPool {
  if (pool) return pool;
  const { settings, distro } = inject('shadowTest');
  const socket = inject('shadowTestBroker');
  if (!socket) throw new UsageError('This run only lists tests, and starts no hosts.');
  return (pool = new HostPool(settings, distro, new BrokerClient(socket)));
}
