import { inspect } from 'node:util';
import type { Importance, Tier } from '../reports/record.ts';
import { UsageError } from '../transport/errors.ts';
import { didYouMean } from '../transport/nearest.ts';
import { isRange } from '../utilities/versions.ts';
import type { RunSettings } from './settings.ts';

/** A bug that some versions of the software under test have, so that the test fails there. */
export interface KnownBug {
  /** The bug's ticket, such as `gh#835`. */
  readonly ticket: string;
  /** The upstream versions that have the bug, as a semver range such as `<4.18.0`. */
  readonly versions: string;
  /** Matches the package versions that carry a backported fix. */
  readonly unless?: RegExp;
}

/** The options that `test` and `describe` take besides vitest's own. */
export interface Markers {
  /** 0 is the smoke run, 1 the core and 2 exhaustive. */
  tier?: Tier;
  /** How much a failure matters. The default is `medium`. */
  importance?: Importance;
  /** The tickets that the test is about, such as `gh#835`. */
  tickets?: readonly string[];
  /** Host features, programs or a version range. Where one is not met, the test is skipped. */
  requires?: string | readonly string[];
  /** Where the test is expected to fail, and why. */
  knownBug?: KnownBug | readonly KnownBug[];
  /** `container` gives the test new containers. */
  isolation?: 'restore' | 'container';
  /** For a test of several topologies, the one to run on when `--topology` names none. */
  preferredTopology?: string;
}

/** A test's markers together with those it inherits. */
export interface ResolvedMarkers {
  /** The nearest tier. */
  readonly tier: Tier | null;
  /** The nearest importance, or the default. */
  readonly importance: Importance;
  /** Every ticket, those of the known bugs included. */
  readonly tickets: string[];
  /** Every requirement. */
  readonly requires: string[];
  /** Every known bug. */
  readonly knownBugs: KnownBug[];
  /** The nearest isolation. */
  readonly isolation: RunSettings['isolation'] | null;
  /** The nearest preferred topology. */
  readonly preferredTopology: string | null;
}

type Trackers = RunSettings['trackers'];

/** The valid tiers. */
export const TIERS: readonly Tier[] = [0, 1, 2];
/** The valid importances. */
export const IMPORTANCES: readonly Importance[] = ['low', 'medium', 'high', 'critical'];
/** The valid kinds of isolation. */
export const ISOLATIONS: readonly RunSettings['isolation'][] = ['restore', 'container'];

const OPTION_NAMES = [
  ...'tier importance tickets requires knownBug isolation preferredTopology'.split(' '),
  ...'timeout retry repeats concurrent sequential shuffle skip only todo fails tags meta'.split(' '),
];
const KNOWN_BUG_FIELDS = ['ticket', 'versions', 'unless'];

/**
 * Validates and merges the options of a test's `describe` blocks, outermost first, and its own.
 * Tickets, requirements and known bugs add up; of the others the nearest counts.
 */
export function resolveMarkers(layers: readonly object[], trackers: Trackers): ResolvedMarkers {
  for (const layer of layers) checkNames(layer, OPTION_NAMES, 'test option');
  const values = (name: keyof Markers): unknown[] =>
    layers.map((layer) => (layer as Markers)[name]).filter((value) => value !== undefined);
  const choice = <T>(name: keyof Markers, valid: readonly T[]): T | undefined =>
    values(name)
      .map((value) => oneOf(name, value, valid))
      .at(-1);

  // A test's options may already hold a copy of its describe's.
  const knownBugs = [...new Set(values('knownBug').flat())].map((bug) => checkKnownBug(bug, trackers));
  const tickets = values('tickets')
    .flatMap((list) => checkList(list))
    .map((ticket) => checkTicket(ticket, trackers));
  const requires = values('requires')
    .flat()
    .map((name) => checkText('requires', name));
  const preferred = values('preferredTopology').map((name) => checkText('preferredTopology', name));
  return {
    tier: choice('tier', TIERS) ?? null,
    importance: choice('importance', IMPORTANCES) ?? 'medium',
    tickets: [...new Set([...tickets, ...knownBugs.map((bug) => bug.ticket)])],
    requires: [...new Set(requires)],
    knownBugs,
    isolation: choice('isolation', ISOLATIONS) ?? null,
    preferredTopology: preferred.at(-1) ?? null,
  };
}

/** Returns `value` when it is valid, and otherwise throws an error that names the nearest valid one. */
export function oneOf<T>(name: string, value: unknown, valid: readonly T[]): T {
  const found = valid.find((candidate) => candidate === value);
  if (found !== undefined) return found;
  const hint = didYouMean(String(value), valid.map(String));
  throw new UsageError(`${name} must be one of ${valid.join(', ')}, not ${inspect(value)}.${hint}`);
}

/** Returns `ticket` when it has the form `TRACKER#ID` and its tracker is known. */
export function checkTicket(ticket: unknown, trackers: Trackers): string {
  const text = typeof ticket === 'string' ? ticket : '';
  const tracker = /^([^#\s]+)#[^#,\s]+$/.exec(text)?.[1];
  if (tracker === undefined) {
    const id = /\d+/.exec(String(ticket))?.[0] ?? '835';
    throw new UsageError(`A ticket is written TRACKER#ID, such as gh#${id}, not ${inspect(ticket)}.`);
  }
  if (Object.hasOwn(trackers, tracker)) return text;
  const names = Object.keys(trackers);
  const candidates = names.map((name) => name + text.slice(tracker.length));
  throw new UsageError(
    `The ticket ${text} names an unknown tracker.${didYouMean(text, candidates)} ` +
      `The trackers are ${names.join(', ')}; add others to shadowTest.trackers in package.json.`,
  );
}

function checkKnownBug(bug: unknown, trackers: Trackers): KnownBug {
  if (typeof bug !== 'object' || bug === null) {
    throw new UsageError(
      `knownBug must be like { ticket: 'gh#835', versions: '<4.18.0' }, not ${inspect(bug)}.`,
    );
  }
  checkNames(bug, KNOWN_BUG_FIELDS, 'field of knownBug');
  const { ticket, versions, unless } = bug as Record<string, unknown>;
  if (typeof versions !== 'string' || versions.trim() === '' || !isRange(versions)) {
    throw new UsageError(`knownBug.versions must be a range such as '<4.18.0', not ${inspect(versions)}.`);
  }
  if (unless !== undefined && !(unless instanceof RegExp)) {
    throw new UsageError(`knownBug.unless must be a RegExp for package versions, not ${inspect(unless)}.`);
  }
  return { ticket: checkTicket(ticket, trackers), versions, ...(unless && { unless }) };
}

function checkNames(options: object, valid: readonly string[], what: string): void {
  const unknown = Object.keys(options).find((name) => !valid.includes(name));
  if (unknown !== undefined)
    throw new UsageError(`${unknown} is not a ${what}.${didYouMean(unknown, valid)}`);
}

function checkList(tickets: unknown): unknown[] {
  if (Array.isArray(tickets)) return tickets;
  throw new UsageError(`tickets must be a list such as ['gh#835'], not ${inspect(tickets)}.`);
}

function checkText(name: string, value: unknown): string {
  if (typeof value === 'string' && value.trim() !== '') return value;
  throw new UsageError(`${name} takes a name, not ${inspect(value)}.`);
}
