import { UsageError } from '../transport/errors.ts';
import { didYouMean } from '../transport/nearest.ts';
import { checkVitestFlag, VITEST_FLAGS } from './vitest-flags.ts';

/** One of our own flags. */
export interface Flag {
  /** What its value looks like; a switch has none. */
  readonly value?: string;
  /** Its one-letter form. */
  readonly short?: string;
  /** What it does. */
  readonly help: string;
}

/** Our flags, in the order of `--help`. Some are vitest's by name, and are read here to be checked. */
export const FLAGS = {
  ticket: { value: 'TRACKER#ID', help: 'tests about a ticket, such as gh#835' },
  tier: { value: '0|1|2', help: 'tests of a tier: 0 smoke, 1 core, 2 exhaustive' },
  importance: { value: 'LEVEL', help: 'tests of an importance: low, medium, high or critical' },
  topology: { value: 'NAME', help: 'tests of a topology' },
  'not-topology': { value: 'NAME', help: 'leave out the tests of a topology' },
  testNamePattern: { value: 'REGEXP', short: 't', help: 'tests whose full name matches' },
  builtin: { help: "the suite that ships with this package, instead of the project's tests" },
  shard: { value: 'INDEX/COUNT', help: 'one part of the files, such as 1/2' },
  distro: { value: 'LIST', help: 'debian (default), alpine, fedora, all, NAME:RELEASE or ./DIR' },
  source: { value: 'DIR', help: 'build and test a shadow checkout' },
  'configure-flags': { value: 'FLAGS', help: "with --source: more flags for shadow's configure" },
  gcov: { help: 'with --source: measure C line coverage' },
  hosts: { value: 'FILE', help: 'use the existing hosts of an mhc.yaml instead of containers' },
  privileged: { help: 'give containers the privileges that some tests require' },
  isolation: { value: 'MODE', help: 'restore between tests (default), or container: a new one for each' },
  maxWorkers: { value: 'N', help: 'files run at once, as a number or percentage (default: the cores)' },
  'strict-known-bugs': { help: 'fail when a known bug no longer shows' },
  artifacts: { value: 'WHEN', help: 'keep artifacts never, on-failure (default) or always' },
  'artifacts-dir': { value: 'DIR', help: 'where artifacts and results go (default: artifacts)' },
  reporter: { value: 'NAME', help: 'add a vitest reporter; --outputFile names its file' },
  verbose: { help: 'show each command, test and line of a build as it comes' },
  'debug-on-failure': { help: 'at a failed test, open a shell on its host before restore' },
  json: { help: 'with list: print JSON' },
  help: { short: 'h', help: 'show this text' },
  version: { short: 'v', help: 'show the version' },
} as const satisfies Record<string, Flag>;

/** The name of one of our flags, without dashes. */
export type FlagName = keyof typeof FLAGS;

/** The names of all our flags. */
export const FLAG_NAMES = Object.keys(FLAGS) as FlagName[];

/** A command line, split. */
export interface Arguments {
  /** The values of each of our flags that was given, in order. A switch has an empty list. */
  readonly flags: Map<FlagName, string[]>;
  /** The rest: files, and vitest's flags with their values. */
  readonly rest: string[];
}

/** Takes our flags out of a command line, and refuses any other that vitest does not know. */
export function splitArguments(argv: readonly string[]): Arguments {
  const flags = new Map<FlagName, string[]>();
  const rest: string[] = [];
  const pending = argv.filter((argument) => argument !== '--');
  for (let argument = pending.shift(); argument !== undefined; argument = pending.shift()) {
    const [, typed, inline] = /^(--?[^=]+)(?:=(.*))?$/s.exec(argument) ?? [];
    const name = typed === undefined ? undefined : ownFlag(typed);
    if (name === undefined) {
      if (typed !== undefined && !checkVitestFlag(typed)) throw unknownFlag(typed);
      rest.push(argument);
      continue;
    }
    const { value }: Flag = FLAGS[name];
    if (value === undefined) {
      if (inline !== undefined) throw new UsageError(`--${name} takes no value.`);
      flags.set(name, []);
      continue;
    }
    const takesNext =
      name === 'configure-flags' || name === 'testNamePattern' || !pending[0]?.startsWith('-');
    const given = inline ?? (takesNext ? pending.shift() : undefined);
    if (!given?.trim()) throw new UsageError(`--${name} needs a value: --${name}=${value}.`);
    flags.set(name, [...(flags.get(name) ?? []), given]);
  }
  return { flags, rest };
}

/** The flag's last value. */
export function lastValue({ flags }: Arguments, name: FlagName): string | undefined {
  return flags.get(name)?.at(-1);
}

/** The values of a flag that may be repeated and may hold comma lists. */
export function listValues({ flags }: Arguments, name: FlagName): string[] {
  const values = (flags.get(name) ?? []).flatMap((list) => list.split(',')).map((value) => value.trim());
  if (values.length > 0 && values.every((value) => value === ''))
    throw new UsageError(`--${name} needs a value.`);
  return [...new Set(values.filter(Boolean))];
}

// As in vitest, --max-workers and --maxWorkers are the same flag.
function ownFlag(typed: string): FlagName | undefined {
  const kebab = (text: string): string =>
    text.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return FLAG_NAMES.find((name) => {
    const { short }: Flag = FLAGS[name];
    return kebab(typed) === `--${kebab(name)}` || (short !== undefined && typed === `-${short}`);
  });
}

function unknownFlag(typed: string): UsageError {
  const valid = [...FLAG_NAMES, ...VITEST_FLAGS].map((name) => `--${name}`);
  return new UsageError(`Unknown flag ${typed}.${didYouMean(typed, valid)} --help lists the flags.`);
}
