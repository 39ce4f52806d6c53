import { randomUUID } from 'node:crypto';
import { constants } from 'node:os';

import { UsageError } from '../../common/errors.ts';
import { didYouMean } from '../../common/nearest.ts';
import { describeResult } from '../../transport/command-error.ts';
import type { Argument, CommandOptions, CommandResult } from '../../transport/command.ts';
import { ShadowRole } from '../shadow/shadow-role.ts';

/** One system call that is to fail. */
export interface FailingCall {
  /** Its name. That of a plain call, such as `rename`, also stands for `renameat` and `renameat2`. */
  readonly call: string;
  /** The error that it gives. The default is `EIO`. */
  readonly error?: string;
  /** Counts only the calls on this file, by its name or by a descriptor. */
  readonly path?: string;
  /** Which of the counted calls fails. The default is the first. */
  readonly nth?: number;
}

/** strace counts no further. */
const LAST_NTH = 65_535;

/** A host with shadow and strace, on which a test can make a system call fail. */
export class TracedRole extends ShadowRole {
  /**
   * Runs a program as root with one of its system calls failing, and gives the result whatever its status.
   * It throws if the program never makes that call. The program's children are left alone.
   */
  async execFailing(
    failing: FailingCall,
    argv: readonly Argument[],
    options: Omit<CommandOptions, 'reject' | 'user'> = {},
  ): Promise<CommandResult> {
    const log = `${this.host.facts.stateDir}/strace-${randomUUID()}`;
    // LeakSanitizer needs to trace the program itself.
    const env = { LSAN_OPTIONS: 'detect_leaks=0', ...options.env };
    const strace = ['strace', '--quiet=all', `--output=${log}`, ...straceOptions(failing), '--'];
    const result = await this.exec([...strace, ...argv], { ...options, env, reject: false });
    const { stdout: calls } = await this.host.query('[ ! -e "$1" ] || { cat "$1" && rm "$1"; }', [log]);
    if (calls.includes('(INJECTED)')) return result;
    const seen = calls.trim() === '' ? 'It made no such call.' : `It made only these:\n${calls}`;
    throw new Error(
      `No call failed in ${argv[0]} for ${JSON.stringify(failing)}. ${seen}\n${describeResult(result)}`,
    );
  }
}

function straceOptions({ call, error = 'EIO', path, nth = 1 }: FailingCall): string[] {
  if (!/^\w+$/.test(call ?? ''))
    throw new UsageError(`"call" is one system call's name, such as fsync, not ${call}.`);
  if (!Object.hasOwn(constants.errno, error))
    throw new UsageError(`There is no error ${error}.${didYouMean(error, Object.keys(constants.errno))}`);
  if (!Number.isInteger(nth) || nth < 1 || nth > LAST_NTH)
    throw new UsageError(`"nth" is a whole number from 1 to ${LAST_NTH}, not ${nth}.`);
  // Which variant a program calls depends on its libc and its processor.
  const calls = `/^${call}(at|at2|32|64)?$`;
  const filter = path === undefined ? [] : [`--trace-path=${path}`];
  return ['--signal=none', `--trace=${calls}`, `--inject=${calls}:error=${error}:when=${nth}`, ...filter];
}
