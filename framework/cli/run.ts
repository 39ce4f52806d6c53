import { startBroker } from '../runner/broker.ts';
import type { RunEvent } from '../reports/record.ts';
import { UsageError } from '../transport/errors.ts';
import type { Arguments } from './flags.ts';
import type { RunHooks } from './run-tests.ts';
import { checkDistros, toSettings } from './settings.ts';
import { watchSignals } from './signals.ts';

/** Runs tests. This part loads little, so that a wrong flag is refused before vitest is imported. */
export async function run(args: Arguments): Promise<number> {
  const settings = toSettings(args);
  checkDistros(settings);
  if (settings.debugOnFailure && !(process.stdin.isTTY && process.stdout.isTTY)) {
    throw new UsageError('--debug-on-failure opens a shell, so it needs a terminal.');
  }
  const interruption = watchSignals();
  const early: RunEvent[] = [];
  const hooks: RunHooks = { early, onEvent: (event) => early.push(event), onDebug: async () => {} };
  const broker = await startBroker(settings, {
    onEvent: (event) => hooks.onEvent(event),
    onDebug: (session) => hooks.onDebug(session),
  });
  try {
    const hasMarkerFilter = Object.values(settings.selection).some((values: unknown[]) => values.length > 0);
    const { runTests } = await import('./run-tests.ts');
    return await runTests(args, settings, {
      broker,
      hooks,
      interruption,
      hasMarkerFilter,
    });
  } finally {
    await broker.close();
  }
}
