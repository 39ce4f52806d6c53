import { inject, type RunnerTestCase } from 'vitest';

import { UsageError } from '../transport/errors.ts';
import { Attempt } from './attempt.ts';
import { BrokerClient } from './broker-client.ts';
import { HostPool } from './host-pool.ts';
import { type Plan, plans } from './plan.ts';

// Without isolation this module outlives each test file, and the hosts with it.
let pool: HostPool | null = null;
let Pool: typeof HostPool = HostPool;
const attempts = new WeakMap<RunnerTestCase, Attempt>();
let lastTurn: Promise<void> = Promise.resolve();

/** Loads what a run on existing hosts needs, which other runs would only wait for. Call it before any test. */
export async function loadPool(): Promise<void> {
  if (inject('shadowTest').settings.hostsFile === null) return;
  Pool = (await import('./existing-pool.ts')).ExistingHostPool;
}

/** The attempt of a test that is under way. */
export function attemptOf(test: RunnerTestCase): Attempt {
  const running = attempts.get(test);
  if (running) return running;
  // Concurrent tests would share their hosts, so they take turns.
  const turn = lastTurn;
  let release = (): void => {};
  lastTurn = new Promise((resolve) => (release = resolve));
  const attempt = new Attempt(test, plans.get(test) as Plan, workerPool(), turn, () => {
    attempts.delete(test);
    void turn.then(release);
  });
  attempts.set(test, attempt);
  return attempt;
}

/** The worker's hosts, when it has asked for any. */
export function startedPool(): HostPool | null {
  return pool;
}

/** Lets the worker's hosts go. */
export async function closeWorker(): Promise<void> {
  const closing = pool;
  pool = null;
  await closing?.close();
}

function workerPool(): HostPool {
  if (pool) return pool;
  const { settings, distro } = inject('shadowTest');
  const socket = inject('shadowTestBroker');
  if (!socket) throw new UsageError('This run only lists tests, and starts no hosts.');
  return (pool = new Pool(settings, distro, new BrokerClient(socket)));
}
