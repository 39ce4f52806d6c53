import type { AccountChanges, FileChanges } from '../../accounts/diff.ts';
import { type AccountFile, type Entries, nameOf } from '../../accounts/entries.ts';

/** Some fields of an entry. Lists may be read-only, as they are in a table written `as const`. */
export type SomeFields<Entry> = { readonly [Field in keyof Entry]?: Readonly<Entry[Field]> };

/** An entry, by its name alone or by some of its fields. */
export type ExpectedEntry<Entry> = string | SomeFields<Entry>;

/** What `toChangeOnly` expects of one file. */
export interface ExpectedFileChanges<Entry> extends Omit<
  FileChanges<Entry>,
  'added' | 'removed' | 'changed' | 'addedLines' | 'removedLines'
> {
  /** Every new entry, in any order. */
  added?: readonly ExpectedEntry<Entry>[];
  /** Every entry that is gone, in any order. It may be left out with `file: 'deleted'`. */
  removed?: readonly ExpectedEntry<Entry>[];
  /** The new value of every field that changed, by the entry's name. */
  changed?: Readonly<Record<string, SomeFields<Entry>>>;
  /** Every new line that is no entry, in order. */
  addedLines?: readonly string[];
  /** Every such line that is gone, in order. */
  removedLines?: readonly string[];
}

/** What `toChangeOnly` expects. A file that is left out must not change. */
export type ExpectedChanges = { readonly [File in AccountFile]?: ExpectedFileChanges<Entries[File]> };

type Entry = Entries[AccountFile];
type Equals = (actual: unknown, expected: unknown) => boolean;

/** The fields of `value` that `wanted` has. */
export function pick(value: object, wanted: object): object {
  return Object.fromEntries(Object.entries(value).filter(([field]) => Object.hasOwn(wanted, field)));
}

/** The expectation without its empty parts, which say the same as absent ones. */
export function withoutEmptyParts(expected: ExpectedChanges): ExpectedChanges {
  const prune = (value: object, depth: number): object => {
    const parts = Object.entries(value).map(([key, part]: [string, unknown]): [string, unknown] => {
      return [key, depth > 0 && isPlain(part) && !Array.isArray(part) ? prune(part, depth - 1) : part];
    });
    return Object.fromEntries(parts.filter(([, part]) => part !== undefined && !isHollow(part)));
  };
  return prune(expected, 2);
}

/** The changes spelt as the expectation spells them, so that the two are equal when it is met. */
export function inTermsOf(expected: ExpectedChanges, changes: AccountChanges, equals: Equals): object {
  const files = Object.entries(changes) as [AccountFile, FileChanges<Entry>][];
  return mapValues(Object.fromEntries(files), (actual, file) => {
    const wanted: ExpectedFileChanges<Entry> = expected[file as AccountFile] ?? {};
    const view: Record<string, unknown> = { ...actual };
    if (actual.added) view.added = align(actual.added, wanted.added, equals);
    if (actual.removed) view.removed = align(actual.removed, wanted.removed, equals);
    if (actual.changed) {
      view.changed = mapValues(actual.changed, (fields) =>
        mapValues(fields as Record<string, { to: unknown }>, ({ to }) => to),
      );
    }
    if (actual.file === 'deleted') {
      if (!wanted.removed) delete view.removed;
      if (!wanted.removedLines) delete view.removedLines;
    }
    return view;
  });
}

/** Gives each expected entry's counterpart in its place, and then the entries that nobody expected. */
function align(
  entries: Entry[],
  wanted: readonly ExpectedEntry<Entry>[] | undefined,
  equals: Equals,
): unknown[] {
  if (!Array.isArray(wanted)) return entries;
  const patterns: readonly ExpectedEntry<Entry>[] = wanted;
  const left = new Set(entries);
  const take = (fits: (entry: Entry) => boolean): Entry | undefined => {
    for (const entry of left) if (fits(entry) && left.delete(entry)) return entry;
    return undefined;
  };
  // Those with fields choose first: a bare name is content with any of an owner's ranges.
  const exact = patterns.map((pattern) =>
    typeof pattern === 'string' ? undefined : take((entry) => equals(spell(entry, pattern), pattern)),
  );
  const aligned = patterns.flatMap((pattern, index) => {
    const name = typeof pattern === 'string' ? pattern : nameOf(pattern as Entry);
    const entry = exact[index] ?? take((candidate) => nameOf(candidate) === name);
    return entry ? [spell(entry, pattern)] : [];
  });
  return [...aligned, ...left];
}

function spell(entry: Entry, pattern: ExpectedEntry<Entry>): unknown {
  if (typeof pattern === 'string') return nameOf(entry);
  return isPlain(pattern) ? pick(entry, pattern) : entry;
}

/** Whether a value is an object or array that is not an asymmetric matcher. */
function isPlain(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !('asymmetricMatch' in value);
}

function isHollow(value: unknown): boolean {
  return isPlain(value) && Object.keys(value).length === 0;
}

function mapValues<From>(record: Record<string, From>, map: (value: From, key: string) => unknown): object {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}
