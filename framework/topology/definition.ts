import type { Role, RoleClass } from '../roles/role.ts';
import { UsageError } from '../common/errors.ts';
import { didYouMean } from '../common/nearest.ts';
import { type ArtifactPatterns, PHASES } from '../common/phases.ts';
import type { FinishedTest, Verdict } from './verdict.ts';

/** Where a role's containers come from, when not from the run's distro as it is. */
export type ImageChoice =
  /** A fixed distro, written as for `--distro`. */
  | { readonly distro: string }
  /** A folder with a Containerfile of its own. */
  | { readonly folder: string | URL }
  /** A folder whose Containerfile starts `FROM ${BASE}`, which is the run's distro. */
  | { readonly layer: string | URL };

/** A role in a topology, with what its hosts need. */
export interface RoleSpec<R extends Role = Role> {
  /** The class that tests get an instance of. */
  readonly role: RoleClass<R>;
  /** The image. The default is the run's distro. */
  readonly image?: ImageChoice;
  /** Makes the fixture a list of this many hosts, named `NAME-1`, `NAME-2` and so on. */
  readonly count?: number;
  /** Capabilities beyond the usual ones, such as `NET_ADMIN` for the firewall. */
  readonly capabilities?: readonly string[];
  /** Folders to mount as tmpfs, with their mount options, such as `{ '/home': 'size=1m' }`. */
  readonly tmpfs?: Readonly<Record<string, string>>;
  /** Shell patterns of files or folders to keep among the artifacts. */
  readonly artifacts?: ArtifactPatterns;
  /** With `--hosts`: the `id` of the domain that its hosts come from. Roles without one share a domain. */
  readonly domain?: string;
  /** With `--hosts`: the `role` that its hosts have in the file. The default is the fixture's name. */
  readonly hostRole?: string;
}

/** A topology's roles, by fixture name. */
export type RoleSpecs = Readonly<Record<string, RoleClass | RoleSpec>>;

/** What tests and hooks get for those roles. */
export type Fixtures<Specs extends RoleSpecs> = {
  -readonly [Name in keyof Specs]: Specs[Name] extends RoleClass<infer R>
    ? R
    : Specs[Name] extends { role: RoleClass<infer R>; count: number }
      ? R[]
      : Specs[Name] extends { role: RoleClass<infer R> }
        ? R
        : never;
};

/** The hosts that a test needs, and how to prepare them. */
export interface TopologyDefinition<Specs extends RoleSpecs = RoleSpecs> {
  /** The name for `--topology`. */
  readonly name: string;
  /** The roles. `requires` and `knownBug` ask the first about anything that no other role knows. */
  readonly roles: Specs;
  /** As a test's `requires`, but checked before any hook. Where one is not met, every test is skipped. */
  readonly requires?: string | readonly string[];
  /** Shell patterns of files or folders to keep among the artifacts, from every host. */
  readonly artifacts?: ArtifactPatterns;
  /** Runs once per set of hosts. The baseline is taken after it. */
  setup?(hosts: Fixtures<Specs>): Promise<unknown>;
  /** Runs once per set of hosts, before they are let go. */
  teardown?(hosts: Fixtures<Specs>): Promise<unknown>;
  /** Runs before each test, outside its timeout. */
  beforeEach?(hosts: Fixtures<Specs>): Promise<unknown>;
  /** Runs when a test's body is over, before anything is undone, and may fail or skip the test. */
  judge?(test: FinishedTest, hosts: Fixtures<Specs>): Verdict | undefined | Promise<Verdict | undefined>;
  /** Runs after each test, before restore. */
  afterEach?(hosts: Fixtures<Specs>): Promise<unknown>;
}

/** One host that a topology needs. */
export interface Slot {
  /** The host's name. */
  readonly name: string;
  /** The fixture that it belongs to. */
  readonly fixture: string;
  /** Its role and needs. */
  readonly spec: RoleSpec;
}

const TOPOLOGY_NAME = /^\w[\w.-]*$/;
// A role's name is also a host name and a fixture name.
const ROLE_NAME = /^[A-Za-z][A-Za-z\d]{0,49}$/;
const TAKEN_BY_VITEST = ['task', 'signal', 'expect', 'skip', 'annotate', 'onTestFailed', 'onTestFinished'];

/** The hosts that a topology needs, in order. Throws when the definition is wrong. */
export function slotsOf({ name, roles, artifacts }: TopologyDefinition): Slot[] {
  if (typeof name !== 'string' || !TOPOLOGY_NAME.test(name)) {
    throw new UsageError(
      `A topology's name is letters, digits, dots and dashes, not ${JSON.stringify(name)}.`,
    );
  }
  const refuse = (problem: string): never => {
    throw new UsageError(`The topology ${name} ${problem}.`);
  };
  const checkPhases = (patterns: ArtifactPatterns = []): void => {
    const keys = Array.isArray(patterns) || typeof patterns !== 'object' ? [] : Object.keys(patterns);
    const key = keys.find((one) => !PHASES.some((phase) => phase === one));
    if (key === undefined) return;
    throw new UsageError(
      `The topology ${name} has artifacts for "${key}", which is no phase.${didYouMean(key, PHASES)}`,
    );
  };
  checkPhases(artifacts);
  const entries = Object.entries(roles ?? {});
  if (entries.length === 0) refuse('has no roles. Give it some, as in roles: { client: Role }');
  // Host names are the same in any case.
  if (new Set(entries.map(([fixture]) => fixture.toLowerCase())).size < entries.length)
    refuse('has roles whose names differ only in case. Rename one');
  return entries.flatMap(([fixture, given]) => {
    const spec: RoleSpec = typeof given === 'function' ? { role: given } : given;
    if (!ROLE_NAME.test(fixture)) refuse(`has a role "${fixture}". Name it with letters and digits alone`);
    if (TAKEN_BY_VITEST.includes(fixture)) refuse(`has a role "${fixture}", which is a fixture of vitest's`);
    if (typeof spec?.role !== 'function') refuse(`gives ${fixture} no class. Give it one that extends Role`);
    for (const key of ['domain', 'hostRole'] as const)
      if (spec[key] !== undefined && !/^\S+$/.test(typeof spec[key] === 'string' ? spec[key] : ''))
        refuse(`needs one word in quotes as the ${key} of ${fixture}`);
    checkPhases(spec.artifacts);
    if (spec.count === undefined) return [{ name: fixture, fixture, spec }];
    if (!Number.isInteger(spec.count) || spec.count < 1) refuse(`needs a count of 1 or more for ${fixture}`);
    return Array.from({ length: spec.count }, (_, index) => ({
      name: `${fixture}-${index + 1}`,
      fixture,
      spec,
    }));
  });
}
