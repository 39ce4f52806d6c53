import { stripVTControlCharacters } from 'node:util';

import { commandBehind } from '../reports/behaviour.ts';
import { type CrashError, isSameSignal, SanitizerError } from '../topology/crashes.ts';
import type { LoggedCommand } from '../transport/command.ts';
import { Hearing } from '../wording/hearing.ts';
import { holds } from '../wording/rewording.ts';
import type { KnownBug, Symptom } from './known-bug.ts';

/** An error of a test, as the test runner has recorded it. */
export interface RecordedError {
  /** The error's class. */
  readonly name?: string | undefined;
  /** The error's message. */
  readonly message: string;
  /** Expected against received. */
  readonly diff?: string | undefined;
  /** Whether an assertion, a failed command or a prompt that never came is behind it, and not a broken test. */
  readonly blamesSoftware: boolean;
}

/** The statuses with which a shell says that it could not run a program. */
const NOT_RUN = [126, 127];

/** A failure's message and diff, as `Symptom.message` sees them. */
export function failureText({ message, diff }: Pick<RecordedError, 'message' | 'diff'>): string {
  return stripVTControlCharacters([message, diff].filter(Boolean).join('\n\n'));
}

/** The bug behind a test's first failure, provided that one of `bugs` accounts for each. */
export function bugBehindAll(
  bugs: readonly KnownBug[],
  errors: readonly RecordedError[],
  crashes: readonly (CrashError | SanitizerError)[],
  log: readonly LoggedCommand[],
): KnownBug | null {
  const causes = [
    ...crashes.map((crash) => bugBehindCrash(bugs, crash)),
    ...errors.map((error) => bugBehindError(bugs, error, log, crashes)),
  ];
  return causes.includes(undefined) ? null : (causes[0] ?? null);
}

function bugBehindError(
  bugs: readonly KnownBug[],
  error: RecordedError,
  log: readonly LoggedCommand[],
  crashes: readonly (CrashError | SanitizerError)[],
): KnownBug | undefined {
  if (!error.blamesSoftware) return undefined;
  const commands = log.filter(({ kind }) => kind !== 'query');
  const command = commandBehind(error, log);
  const printed = `${command?.stderr}\n${command?.stdout}`;
  const isReworded = (words: string | RegExp): boolean =>
    Hearing.current?.excuses(printed, words, 'part') ?? false;
  const couldNotRun = ({ exitCode }: LoggedCommand): boolean => NOT_RUN.includes(exitCode ?? 0);

  // A crash's backtrace is not repeated in the failure that the crash has caused.
  const texts = (signal: string | undefined): string[] => [
    failureText(error),
    ...crashes.flatMap((crash) => ('signal' in crash && crash.signal === signal ? crash.message : [])),
  ];

  const shows = ({ exitCode, signal, message, says }: Symptom): boolean =>
    (exitCode === undefined ? !(command && couldNotRun(command)) : exitCode === command?.exitCode) &&
    (signal === undefined || isSameSignal(signal, command?.crash ?? command?.signal)) &&
    texts(signal).some((text) => holds(text, message ?? '')) &&
    (says === undefined || holds(printed, says) || (exitCode !== undefined && isReworded(says)));
  return bugs.find((bug) => {
    const symptoms = symptomsOf(bug);
    return symptoms.length > 0 ? symptoms.some(shows) : !commands.some(couldNotRun);
  });
}

/** The bug must name the signal, or quote a sanitizer's report. */
function bugBehindCrash(bugs: readonly KnownBug[], crash: CrashError | SanitizerError): KnownBug | undefined {
  const shows = ({ signal, message }: Symptom): boolean =>
    crash instanceof SanitizerError
      ? message !== undefined && holds(crash.report, message)
      : signal !== undefined && isSameSignal(signal, crash.signal) && holds(crash.message, message ?? '');
  return bugs.find((bug) => symptomsOf(bug).some(shows));
}

function symptomsOf({ symptom }: KnownBug): readonly Symptom[] {
  return [symptom ?? []].flat();
}
