import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { sleep } from '../common/clock.ts';
import { formatEndpoint } from '../engine/endpoint.ts';
import type { EngineInfo } from '../engine/engine-info.ts';
import type { Progress } from './progress.ts';
import { closingSignal } from '../engine/clean-up/run-folder.ts';

/** Equal for two runs that keep their images in one place. Private services of one user share storage. */
export function imageStoreOf(engine: EngineInfo): string {
  if (!engine.isPrivate) return formatEndpoint(engine.endpoint);
  return `podman:${process.getuid?.()}:${process.env['CONTAINERS_STORAGE_CONF'] ?? ''}`;
}

/**
 * Lets one process on this machine at a time make an image, which saves doing the work twice.
 * The lock is an abstract socket: it is no file, and the kernel frees it when its holder dies.
 */
export async function withBuildLock<Result>(
  engine: EngineInfo,
  image: string,
  progress: Progress,
  work: () => Promise<Result>,
): Promise<Result> {
  if (process.platform !== 'linux') return work();
  const key = createHash('sha256')
    .update(`${imageStoreOf(engine)} ${image}`)
    .digest('hex');
  const lock = createServer((connection) => connection.destroy());
  const isTaken = (): Promise<boolean> =>
    once(lock.listen(`\0shadow-test-${key}`), 'listening').then(
      () => false,
      (error: NodeJS.ErrnoException) => error.code === 'EADDRINUSE',
    );

  for (let attempt = 0; await isTaken(); attempt++) {
    if (attempt === 0) progress(`Waiting for another run that is building ${image}`, false);
    await sleep(200, undefined, { signal: closingSignal(engine.runDir) });
  }
  try {
    return await work();
  } finally {
    lock.close();
  }
}
