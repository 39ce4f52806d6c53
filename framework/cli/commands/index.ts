import { FLAG_NAMES, type Arguments, type CommandName, type FlagName } from '../flags.ts';

/** A subcommand. Its code is loaded only when it is used. */
export interface Command {
  /** Its arguments, for `--help`. */
  readonly usage: string;
  /** What it does. */
  readonly help: string;
  /** Those of our flags that it takes. */
  readonly flags: readonly FlagName[];
  /** What else it takes: FILE arguments with vitest's flags, plain words, or nothing. */
  readonly takes: 'vitest' | 'words' | 'nothing';
  /** Loads the function that does the work and returns the exit status. */
  readonly load: () => Promise<(args: Arguments) => Promise<number>>;
}

/** The command when no other is named. */
const RUN: Command = {
  usage: '[FILE...]',
  help: 'run tests (the default); FILE is a file, FILE:LINE, a folder, part of a path or a C file',
  flags: FLAG_NAMES.filter((name) => name !== 'json'),
  takes: 'vitest',
  load: async () => (await import('./run.ts')).run,
};

/** The subcommands by name. */
export const COMMANDS: Readonly<Record<CommandName, Command>> = {
  run: RUN,
  list: {
    usage: '[FILE...] [--json]',
    help: 'show the selected tests; needs no engine',
    flags: FLAG_NAMES.filter((name) => name !== 'shard' && name !== 'watch'),
    takes: 'vitest',
    load: async () => (await import('./list.ts')).list,
  },
  report: {
    usage: '[DIR...]',
    help: 'make one HTML page of the latest run, or merge the runs in DIRs',
    flags: ['artifacts-dir'],
    takes: 'words',
    load: async () => (await import('./report.ts')).report,
  },
  shell: {
    usage: '',
    help: "open root's shell in a throwaway host",
    flags: ['distro', 'source', 'configure-flags', 'sanitize', 'provider', 'privileged', 'verbose'],
    takes: 'nothing',
    load: async () => (await import('./shell.ts')).shell,
  },
  init: {
    usage: '',
    help: 'write example tests into a project that has installed this package',
    flags: [],
    takes: 'nothing',
    load: async () => (await import('./init.ts')).init,
  },
  doctor: {
    usage: '',
    help: 'check Node, the engine, the images, the ID ranges and the providers',
    flags: ['distro', 'provider'],
    takes: 'nothing',
    load: async () => (await import('./doctor.ts')).doctor,
  },
  clean: {
    usage: '',
    help: "remove this project's images and leftovers from the engine",
    flags: [],
    takes: 'nothing',
    load: async () => (await import('./clean.ts')).clean,
  },
};
