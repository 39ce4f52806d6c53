import { startBroker } from '../../runner/broker.ts';
import { UsageError } from '../../common/errors.ts';
import type { Arguments } from '../flags.ts';
import { checkDistros, toSettings } from '../settings.ts';
import { watchSignals } from '../signals.ts';

/** Runs tests. This part loads little, so that a wrong flag is refused before vitest is imported. */
export async function run(args: Arguments): Promise<number> {
  const settings = toSettings(args);
  checkDistros(settings);
  if (settings.debugOnFailure && !(process.stdin.isTTY && process.stdout.isTTY)) {
    throw new UsageError('--debug-on-failure opens a shell, so it needs a terminal.');
  }
  const interruption = watchSignals();
  const broker = await startBroker(settings);
  try {
    const [{ toRequest }, { runTests }] = await Promise.all([
      import('../request.ts'),
      import('../run-tests.ts'),
    ]);
    return await runTests(args, toRequest(args, settings), { broker, interruption });
  } finally {
    await broker.close();
  }
}
