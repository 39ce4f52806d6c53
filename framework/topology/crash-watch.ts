import type { CommandOptions, CommandResult, LoggedCommand } from '../transport/command.ts';
import { describeResult } from '../transport/command-error.ts';
import type { CommandLog } from './command-log.ts';
import { asksForSignal, CrashError, crashOf } from './crashes.ts';

const ADVICE =
  'A crash fails the test. If it is expected, pass `expectCrash: true`, or name the signal in knownBug.symptom.';

/** Collects the crashes of one test, whatever the test makes of its commands' results. */
export class CrashWatch {
  /** The crashes that the test did not ask for. */
  readonly crashes: CrashError[] = [];
  readonly #log: CommandLog;
  readonly #sent = new Map<LoggedCommand, string>();

  constructor(log: CommandLog) {
    this.#log = log;
  }

  /** Remembers text that the test typed into a running command, or the name of a signal that it sent. */
  noteSent(entry: LoggedCommand, text: string): void {
    this.#sent.set(entry, `${this.#sent.get(entry) ?? ''}${text}`);
  }

  /** Looks at a command that has ended. Gives the error for its crash, or `null`. */
  examine(entry: LoggedCommand, result: CommandResult, options: CommandOptions): CrashError | null {
    const signal = crashOf(entry);
    if (signal === null) return null;
    entry.crash = signal;
    if (options.expectCrash || asksForSignal(this.#requests(entry, options), signal)) return null;
    const [program = ''] = entry.command.split(' ');
    const subject = entry.signal === null || program === '/bin/sh' ? 'A program of this command' : program;
    const crash = new CrashError(
      signal,
      `${subject} died of ${signal}. ${ADVICE}\n${describeResult(result)}`,
    );
    this.crashes.push(crash);
    return crash;
  }

  // Any command that began while this one ran may have sent it a signal.
  #requests(entry: LoggedCommand, { env = {} }: CommandOptions): string {
    const since = this.#log.commands.slice(entry.number - 1).filter(({ kind }) => kind !== 'query');
    const texts = since.flatMap((each) => [each.command, each.input, this.#sent.get(each)]);
    return [...texts, ...Object.values(env)].join('\n');
  }
}
