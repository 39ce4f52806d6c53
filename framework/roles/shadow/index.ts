export type { Defaults } from './defaults.ts';
export type { ExpectedChanges, ExpectedEntry, ExpectedFileChanges, SomeFields } from './expected-changes.ts';
export type { AuthenticationOptions, EditorOptions, FieldOptions, Interactive } from './interactive.ts';
export type { NewPasswordOptions, SessionOptions, TerminalOptions } from './interactive.ts';
export type { ShadowMatchers } from './matchers.ts';
export type { Attempt } from './observation.ts';
export { type Program, PROGRAM_NAMES, PROGRAMS, type ProgramWrappers } from './programs.ts';
export type { TreeOptions } from './read-accounts.ts';
export { ShadowRole } from './shadow-role.ts';
