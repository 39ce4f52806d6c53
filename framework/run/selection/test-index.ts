import { resolve } from 'node:path';

import { digest } from '../../common/digest.ts';
import { isPicked, isSelected } from '../../runner/selection.ts';
import type { RunSettings } from '../../runner/settings.ts';
import { loadKept, saveKept } from '../../common/cache.ts';
import type { RunRequest } from '../../vitest/request.ts';
import type { FoundTest } from '../../vitest/results.ts';
import { harnessVersion } from './circumstances.ts';
import { TestSources } from './imports.ts';

const KEPT_INDEXES = 24;

/** What one file held when it was last loaded. */
interface Entry {
  /** The hash of the file and of all that it imports. */
  readonly digest: string;
  /** Whether nothing else can decide which tests it has. Otherwise they are only a guess. */
  readonly isExact: boolean;
  readonly tests: readonly FoundTest[];
}

/** The tests and markers of each of a project's files, kept between runs so that a selection need not load them. */
export class TestIndex {
  readonly #dir: string;
  readonly #key: string;
  readonly #sources = new TestSources();
  readonly #entries: Map<string, Entry>;

  /** Files are named relative to `dir`. */
  constructor(dir: string, { trackers }: Pick<RunSettings, 'trackers'>) {
    this.#dir = dir;
    this.#key = digest(JSON.stringify([dir, trackers, harnessVersion()]));
    this.#entries = new Map(loadKept('test-indexes', this.#key, parse));
  }

  /**
   * The tests of a file, or `undefined` when only loading it can tell. Ask before the file is loaded: it is hashed
   * then, so that an edit meanwhile is not taken for indexed.
   */
  testsOf(file: string): readonly FoundTest[] | undefined {
    const entry = this.#entryOf(file);
    return entry?.isExact ? entry.tests : undefined;
  }

  /** Whether one of the tests on record passes `isWanted`. With `mayGuess`, any file that has not changed counts. */
  has(isWanted: (test: FoundTest) => boolean, mayGuess: boolean): boolean {
    return [...this.#entries].some(
      ([file, { tests, isExact }]) => (isExact || mayGuess) && tests.some(isWanted) && this.#entryOf(file),
    );
  }

  /** Keeps all the tests of files that have been loaded. */
  record(loaded: ReadonlyMap<string, readonly FoundTest[]>): void {
    const news = [...loaded].filter(
      ([file, tests]) => JSON.stringify(this.#entryOf(file)?.tests) !== JSON.stringify(tests),
    );
    if (news.length === 0) return;
    for (const [file, tests] of news) {
      const path = resolve(this.#dir, file);
      const isExact = this.#sources.isSelfContained(path);
      this.#entries.set(file, { digest: this.#sources.digestOf(path), isExact, tests });
    }
    const text = JSON.stringify([...this.#entries]);
    try {
      saveKept('test-indexes', this.#key, Buffer.from(`${digest(text)}\n${text}`), KEPT_INDEXES);
    } catch {
      // Without an index, the next run only takes longer.
    }
  }

  #entryOf(file: string): Entry | undefined {
    const now = this.#sources.digestOf(resolve(this.#dir, file));
    const entry = this.#entries.get(file);
    return entry?.digest === now ? entry : undefined;
  }
}

/** Whether a request leaves out tests of the files that it names, by their markers or their names. */
export function hasFilter({ settings, namePattern }: Pick<RunRequest, 'settings' | 'namePattern'>): boolean {
  const lists: unknown[][] = Object.values(settings.selection);
  return namePattern !== null || settings.exactHosts !== null || lists.some(({ length }) => length > 0);
}

/** Gives the check of whether a test passes a run's filters. `pattern` is the one that vitest gets for `-t`. */
export function filterOf(settings: RunSettings, pattern: string | RegExp = ''): (test: FoundTest) => boolean {
  const name = new RegExp(pattern);
  // Nothing can keep a test without hosts from being declared, so only its file can be picked.
  return (test) =>
    isSelected(test, settings.selection) &&
    name.test(test.titles.join(' ')) &&
    (test.topology === 'none' ? !settings.exactHosts : isPicked(settings.picked, test.file, test.name));
}

// A run opens the index more than once, and the whole suite's is a megabyte.
let parsed: { bytes: Buffer; entries: [string, Entry][] } | undefined;

function parse(bytes: Buffer): [string, Entry][] {
  if (parsed?.bytes.equals(bytes)) return parsed.entries;
  const [hash, text = ''] = bytes.toString().split('\n');
  parsed = { bytes, entries: digest(text) === hash ? (JSON.parse(text) as [string, Entry][]) : [] };
  return parsed.entries;
}
