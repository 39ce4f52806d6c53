import { quote } from '../transport/quote.ts';
import { type Entry, inBatches } from './listing.ts';
import { ancestorsOf, isWithin, parentOf, topmost } from './scope.ts';

/** The copies of a host's files, kept on the host in a tree that mirrors its own. */
export class Backup {
  readonly #folder: string;
  readonly #trees = new Set<string>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Where the copy of a path is. */
  locate(path: string): string {
    return `${this.#folder}${path}`;
  }

  /** Whether there is a copy of the path and of all below it. */
  has(path: string): boolean {
    return this.#trees.has(path) || ancestorsOf(path).some((ancestor) => this.#trees.has(ancestor));
  }

  /** Notes that the script from `save` has run. */
  add(trees: readonly string[]): void {
    for (const tree of trees) this.#trees.add(tree);
  }

  /** The script that copies these trees. */
  save(trees: readonly string[]): string {
    const folders = byParent(trees);
    const targets = [...folders.keys()].map((parent) => this.locate(parent));
    const copies = [...folders].map(([parent, paths]) => copy(paths, this.locate(parent)));
    return [inBatches(targets, (words) => `mkdir -p ${words}`), ...copies].join('\n');
  }

  /** The script that copies these trees back, once they are out of the way. */
  putBack(trees: readonly string[]): string {
    const locateAll = (paths: readonly string[]): string[] => paths.map((path) => this.locate(path));
    return [...byParent(trees)].map(([parent, paths]) => copy(locateAll(paths), parent)).join('\n');
  }
}

/** The fewest trees that hold all of `entries` and nothing of the `excluded` trees. */
export function treesWithout(entries: readonly Entry[], excluded: readonly string[]): string[] {
  const mixed = new Set(['/', ...excluded.flatMap(ancestorsOf)]);
  const paths = entries.map(({ path }) => path);
  return topmost(paths.filter((path) => !mixed.has(path) && !excluded.some((tree) => isWithin(path, tree))));
}

function byParent(paths: readonly string[]): Map<string, string[]> {
  const folders = new Map<string, string[]>();
  for (const path of paths) {
    const siblings = folders.get(parentOf(path)) ?? [];
    folders.set(parentOf(path), siblings);
    siblings.push(path);
  }
  return folders;
}

function copy(paths: readonly string[], folder: string): string {
  return inBatches(paths, (words) => `cp -a ${words} ${quote(folder.replace(/\/?$/, '/'))}`);
}
