import type { Argument, CommandOptions, CommandResult } from '../transport/command.ts';
import type { Host } from '../utilities/host.ts';

/** Runs a program. Each argument is one element of argv, in order and untouched; options may come last. */
export type ProgramWrapper = (
  ...args: readonly Argument[] | readonly [...Argument[], CommandOptions]
) => Promise<CommandResult>;

/** Parts a wrapper's arguments from the options that may follow them. */
export function splitOptions(args: readonly (Argument | CommandOptions)[]): [Argument[], CommandOptions] {
  const last = args.at(-1);
  const hasOptions = typeof last === 'object' && last !== null && !(Symbol.iterator in last);
  // Anything else that is not an argument is refused when the command line is quoted.
  return hasOptions ? [args.slice(0, -1) as Argument[], last] : [args as Argument[], {}];
}

/** A wrapper that runs `program` on a host, for a role's own programs. */
export function wrapProgram(host: Host, program: string): ProgramWrapper {
  return (...given: readonly (Argument | CommandOptions)[]): Promise<CommandResult> => {
    const [args, options] = splitOptions(given);
    return host.exec([program, ...args], options);
  };
}
