import { constants } from 'node:os';

import { UsageError } from '../../common/errors.ts';
import type { Machine } from '../../providers/machine.ts';
import { Progress } from '../../reports/progress.ts';
import { printable } from '../../reports/text.ts';
import { OPEN_CRASH } from '../../runner/debug-shell.ts';
import { withThrowawayHost } from '../../runner/shell.ts';
import { attach } from '../../run/attach.ts';
import { EXIT } from '../../run/exit-status.ts';
import type { Arguments } from '../../run/flags.ts';
import { isAtTerminal, passThrough } from '../../run/pass-through.ts';
import { conditionFlags, ownCommand } from '../../run/rerun.ts';
import { toSettings } from '../../run/settings.ts';
import { onAbort, watchSignals } from '../../run/signals.ts';
import { quoteAll } from '../../transport/quote.ts';

const SIGNAL_NUMBERS: Readonly<Record<string, number>> = { ...constants.signals };

/** Opens root's shell, or runs the command after `--`, on a host that is thrown away afterwards. */
export async function shell(args: Arguments): Promise<number> {
  if (args.tail?.length === 0)
    throw new UsageError(
      '"shell --" needs a command, as in: shell -- useradd -D. Without "--" it opens a shell.',
    );
  const settings = toSettings(args);
  const progress = new Progress(process.stderr, settings);
  const interruption = watchSignals();
  let isOpen = false;
  let status: number = EXIT.passed;
  // Until the shell is open there is nothing to keep, and the janitor cleans up.
  onAbort(interruption, () => isOpen || process.exit(EXIT.interrupted));
  await withThrowawayHost(settings, progress, async (open, machine) => {
    isOpen = true;
    progress.clearStatus();
    if (args.tail) return void (status = await runCommand(args, machine, interruption));
    if (process.stdin.isTTY) progress.print('This host is thrown away when you exit.');
    // A pty would drop the end of a script's input while its shell is still starting.
    await attach(process.stdin.isTTY ? open : () => open(), interruption);
  });
  return interruption.aborted ? EXIT.interrupted : status;
}

/** Gives the status that a shell would: the command's own, or 128 and the number of its signal. */
async function runCommand(args: Arguments, machine: Machine, interruption: AbortSignal): Promise<number> {
  const { tail: argv = [] } = args;
  const { exitCode, signal } = await passThrough(machine, argv, interruption);
  if (interruption.aborted) return EXIT.interrupted;
  // The command may have destroyed the records, which does not change how it ended.
  const crashes = (await machine.takeRecords?.().catch(() => null))?.crashes ?? [];
  // SSH has no name for some signals.
  const name = (signal?.includes('@') ? crashes.at(-1)?.signal : signal) ?? 'a signal that SSH does not name';
  const reports = crashes.map((crash) =>
    crash.signal ? `${crash.program} died of ${crash.signal}.\n${crash.text}` : crash.text,
  );
  if (signal !== null && signal !== 'SIGPIPE' && !crashes.some((crash) => crash.signal === name))
    reports.push(`${argv[0]} died of ${name}.`);
  for (const report of new Set(reports)) console.error(printable(`shadow-test: ${report}`));

  if (crashes.length > 0 && args.flags.has('debug')) await openCrash(machine, interruption);
  else if (crashes.length > 0)
    console.error(
      `Debug: ${ownCommand()} ${quoteAll(['shell', '--debug', ...conditionFlags(args), '--', ...argv])}`,
    );
  return exitCode ?? 128 + (SIGNAL_NUMBERS[name] ?? 0);
}

// Without a terminal nobody can type, so gdb says what it would have opened with.
async function openCrash(machine: Machine, interruption: AbortSignal): Promise<void> {
  const script = isAtTerminal() ? OPEN_CRASH : `${OPEN_CRASH} -batch </dev/null >&2`;
  await passThrough(machine, ['/bin/sh', '-c', script], interruption);
}
