import type { Argument, CommandOptions } from './command.ts';
import { UsageError } from '../common/errors.ts';
import { argumentText, quoteAll } from './quote.ts';

const OPTION_NAMES = ['input', 'env', 'cwd', 'timeout', 'reject', 'user', 'maxBuffer', 'expectCrash'];
// The longest delay that a timer can hold.
const MAX_LIMIT = 2 ** 31 - 1;

/** Refuses a command that cannot be run as it was meant. */
export function checkCommand(argv: readonly Argument[], options: CommandOptions): void {
  if (!Array.isArray(argv) || argv.length === 0) {
    throw new UsageError("Give the program and its arguments as a list, such as ['id', '-u'], or use run().");
  }
  for (const name of Object.keys(options)) {
    if (OPTION_NAMES.includes(name)) continue;
    throw new UsageError(
      `"${name}" is no command option; they are ${OPTION_NAMES.join(', ')}. A program's own options are arguments.`,
    );
  }
  for (const name of ['timeout', 'maxBuffer'] as const) {
    const value = options[name] ?? 0;
    if (typeof value === 'number' && value >= 0 && value <= MAX_LIMIT) continue;
    throw new UsageError(`The ${name} must be a number from 0 to ${MAX_LIMIT}, not ${String(value)}.`);
  }
}

/** An argv that runs `argv` with these variables added. */
export function withEnvironment(
  argv: readonly Argument[],
  env: CommandOptions['env'] = {},
): readonly Argument[] {
  const assignments = Object.entries(env).map(([name, value]) => {
    if (name === '' || name.includes('=')) {
      throw new UsageError(`${JSON.stringify(name)} cannot name a variable: it is empty or holds "=".`);
    }
    return `${name}=${argumentText(value)}`;
  });
  const program = argumentText(argv[0] ?? '');
  // Some shells' exec reads a leading dash as an option, and env reads "=" as an assignment.
  if (assignments.length === 0 && !program.startsWith('-')) return argv;
  const shield = program.includes('=') ? ['/bin/sh', '-c', 'exec "$@"', 'sh'] : [];
  return ['env', '--', ...assignments, ...shield, ...argv];
}

/**
 * The programs that run a command as another account, best first. The first two become the command. Any other
 * su goes through PAM, which may print warnings, and takes the command's controlling terminal away.
 */
export type UserSwitch = 'setpriv' | 'busybox su' | 'su';

/** An argv that runs `argv` as another account. `entry` is its passwd line, or `null` for a bare UID. */
export function asUser(
  argv: readonly Argument[],
  options: Pick<CommandOptions, 'user' | 'env'>,
  entry: string | null,
  via: UserSwitch,
): readonly Argument[] {
  const { user = '', env } = options;
  if (entry === null) {
    if (via !== 'setpriv' || !/^\d+$/.test(String(user))) {
      throw new UsageError(`Cannot run a command as "${user}": the host has no such user. Add it first.`);
    }
    return [
      'setpriv',
      '--reuid',
      user,
      '--regid',
      user,
      '--clear-groups',
      '--',
      ...withEnvironment(argv, env),
    ];
  }
  const [name = '', , uid = '', gid = '', , home = '', shell = ''] = entry.split(':');
  const inner = withEnvironment(argv, { HOME: home, USER: name, LOGNAME: name, SHELL: shell, ...env });
  return via === 'setpriv'
    ? ['setpriv', '--reuid', uid, '--regid', gid, '--init-groups', '--', ...inner]
    : [...via.split(' '), '-s', '/bin/sh', '-c', `exec ${quoteAll(inner)}`, '--', name];
}
