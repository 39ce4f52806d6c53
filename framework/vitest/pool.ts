import { ForksPoolWorker, type PoolRunnerInitializer } from 'vitest/node';

import { takeEarlyWorker } from './early-worker.ts';

class AdoptingWorker extends ForksPoolWorker {
  override async start(): Promise<void> {
    const { entrypoint, env, execArgv } = this;
    const early = await takeEarlyWorker({ entrypoint, env, execArgv });
    // vitest forks only while this is unset.
    if (early) Object.assign(this, { _fork: early });
    await super.start();
  }
}

/** vitest's pool of forks, whose first process may have been started ahead. */
export const POOL: PoolRunnerInitializer = {
  name: 'shadow-test',
  createPoolWorker: (options) => new AdoptingWorker(options),
};
