import { accessSync, constants, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

import { Date } from '../../common/clock.ts';
import { messageOf, UsageError } from '../../common/errors.ts';
import { Progress } from '../../reports/progress.ts';
import { plural } from '../../reports/text.ts';
import { EXIT } from '../../run/exit-status.ts';
import type { Arguments } from '../../run/flags.ts';
import { toSettings } from '../../run/settings.ts';
import { onAbort, watchSignals } from '../../run/signals.ts';
import { withRun } from '../../run/start.ts';
import { withThrowawayHost } from '../../runner/shell.ts';
import { isTranscript } from '../../runner/transcripts/file.ts';
import { type Played, steadySpeller, writeTranscript } from '../../runner/transcripts/write.ts';
import { encode } from '../../transport/bytes.ts';
import { converse } from './converse.ts';

/** Saves a session on a throwaway host as a transcript, and runs that once. */
export async function record(args: Arguments): Promise<number> {
  const settings = toSettings(args);
  const file = newFile(args.rest);
  const progress = new Progress(process.stderr, settings);
  const interruption = watchSignals();
  const parts: (Played | string)[] = [];
  let isOpen = false;
  onAbort(interruption, () => isOpen || process.exit(EXIT.interrupted));
  await withThrowawayHost(settings, progress, async (_, { remote }) => {
    isOpen = true;
    if (process.stdin.isTTY)
      progress.print(`Recording ${file} until you exit. Commands have no terminal, so pipe their input in.`);
    try {
      for await (const part of converse(remote, interruption)) parts.push(part);
    } finally {
      // Also a lost host leaves what was typed until then.
      const commands = parts.flatMap((part) => (typeof part === 'string' ? [] : part.command));
      if (commands.length > 0) {
        writeFileSync(file, encode(writeTranscript(parts, steadySpeller(commands, Date.now()))));
        progress.print(`Saved ${plural(commands.length, 'command')} in ${file}.`);
      }
    }
  });
  if (interruption.aborted) return EXIT.interrupted;
  if (!existsSync(file)) throw new UsageError(`No command was typed, so ${file} was not written.`);

  const { runTests } = await import('../../run/run-tests.ts');
  const replay = { ...args, rest: [resolve(file)] };
  const status = await withRun(replay, settings, async (...run) => (await runTests(replay, ...run)).status);
  if (status === EXIT.failed)
    progress.print(
      `${file} fails when it is replayed. Where output changes from run to run, use (glob) or (re).`,
    );
  return status;
}

/** The one FILE argument, once it is sure that a session can be saved there. */
function newFile([file, ...others]: readonly string[]): string {
  if (file === undefined || others.length > 0 || !isTranscript(file))
    throw new UsageError('"record" takes one file whose name ends in .t, as in "record unlock.t".');
  if (existsSync(file))
    throw new UsageError(`${file} exists. Choose another name, or renew its output with "--update ${file}".`);
  try {
    mkdirSync(dirname(file), { recursive: true });
    accessSync(dirname(file), constants.W_OK);
  } catch (error) {
    throw new UsageError(`Cannot write ${file}: ${messageOf(error)}. Choose a folder that you can write.`);
  }
  return file;
}
