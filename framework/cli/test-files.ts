import { statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { PACKAGE_ROOT, readProjectSettings } from './project.ts';

/** Where vitest looks for tests. */
export interface TestFiles {
  /** The folder that the globs start from. */
  readonly dir: string;
  /** Globs for the candidates. */
  readonly include: string[];
  /** The FILE arguments. One that names nothing on disk is a part of a path, as in vitest. */
  readonly filters: string[];
}

/** The project's tests, or the package's own. A FILE that exists counts even outside the project's globs. */
export function findTestFiles(root: string, words: readonly string[], builtin: boolean): TestFiles {
  const dir = builtin ? PACKAGE_ROOT : root;
  const defaults = readProjectSettings(dir).include;
  const include = [...defaults];
  const filters = words.map((word) => {
    const [, name = word, line = ''] = /^(.*?)(:\d+)?$/s.exec(word) ?? [];
    const path = builtin ? resolve(dir, name) : resolve(name);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return word;
    if (!stats.isDirectory()) {
      include.push(globFor(dir, path));
      return path + line;
    }
    // A folder above the project's tests means those, not the unit tests beside them.
    const folder = join(path, '/');
    if (!defaults.some((glob) => resolve(dir, glob).startsWith(folder))) {
      include.push(`${globFor(dir, path)}/**/*.test.ts`);
    }
    return folder;
  });
  return { dir, include, filters };
}

/** A glob that matches this path alone, whatever characters it holds. */
export function globFor(dir: string, path: string): string {
  return (isAbsolute(path) ? relative(dir, path) : path).replace(/[\\*?[\]{}()!+@|]/g, '\\$&');
}
