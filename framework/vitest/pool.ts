import { ForksPoolWorker, type PoolRunnerInitializer, type WorkerRequest } from 'vitest/node';

import { takeEarlyWorker } from './early-worker.ts';

const NAME = 'shadow-test';

class AdoptingWorker extends ForksPoolWorker {
  // vitest keeps a worker for the next file only if it has its pool's name.
  override readonly name: string = NAME;
  // Ctrl-C makes vitest send at once, also to a worker that it has not got yet.
  #unsent: WorkerRequest[] | null = [];

  override send(message: WorkerRequest): void {
    if (this.#unsent) this.#unsent.push(message);
    else super.send(message);
  }

  override async start(): Promise<void> {
    const { entrypoint, env, execArgv } = this;
    const early = await takeEarlyWorker({ entrypoint, env, execArgv });
    // vitest forks only while this is unset.
    if (early) Object.assign(this, { _fork: early });
    await super.start();
    for (const message of this.#unsent ?? []) super.send(message);
    this.#unsent = null;
  }
}

/** vitest's pool of forks, whose first process may have been started ahead. */
export const POOL: PoolRunnerInitializer = {
  name: NAME,
  createPoolWorker: (options) => new AdoptingWorker(options),
};
