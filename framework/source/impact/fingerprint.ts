import { basename } from 'node:path';

import { digest } from '../../common/digest.ts';
import { isCompiled, type SourceFiles } from '../tree.ts';
import { outlineOf } from './c-outline.ts';

/**
 * A hash of each part of a tree. A part is `PATH#FUNCTION`, `PATH#` for the rest of a C file when only its own
 * functions can be affected by it, or a plain `PATH` for whatever can affect any program.
 */
export type Fingerprint = Readonly<Record<string, string>>;

/** What differs between two states of a tree. Functions are named as hosts report them: `FILE.c#FUNCTION`. */
export interface Difference {
  /** The changed functions. */
  readonly functions: readonly string[];
  /** The C files with a change that can affect each of their functions, by base name. */
  readonly files: readonly string[];
  /** The paths with a change that can affect anything. */
  readonly general: readonly string[];
}

const SHORT_HASH = 12;

// A run looks at several states of one tree, in which most files are the same.
const known = new Map<string, [string, string][]>();

/** The fingerprint of a tree's files. Comments and indentation in C files are left out. */
export function fingerprintOf(files: SourceFiles): Fingerprint {
  const hashed = [...files].flatMap(([path, content]) => {
    const key = `${path} ${digest(content)}`;
    if (!known.has(key)) {
      const parts = isCompiled(path) ? partsOf(path, content.toString('latin1')) : [[path, key] as const];
      known.set(
        key,
        parts.map(([part, text]) => [part, digest(text).slice(0, SHORT_HASH)]),
      );
    }
    return known.get(key) ?? [];
  });
  return Object.fromEntries(hashed);
}

/** The parts that were changed, added or removed. */
export function differenceOf(before: Fingerprint, after: Fingerprint): Difference {
  const parts = Object.keys({ ...before, ...after }).filter((part) => before[part] !== after[part]);
  return {
    functions: parts.filter((part) => /#./.test(part)).map((part) => basename(part)),
    files: parts.filter((part) => part.endsWith('#')).map((part) => basename(part).slice(0, -1)),
    general: parts.filter((part) => !part.includes('#')),
  };
}

function partsOf(path: string, source: string): [string, string][] {
  const { functions, rest, exportsData } = outlineOf(source);
  // The branches of an #if may each define a function of one name.
  const names = [...new Set(functions.map(({ name }) => name))];
  const codeOf = (wanted: string): string =>
    functions.flatMap(({ name, code }) => (name === wanted ? code : [])).join('\n');
  // A new public function can take the place of the C library's, with no change to any caller.
  const isPublic = (name: string): boolean => !/^[^{]*\bstatic\b/.test(codeOf(name));
  const shared = [exportsData ? rest : '', ...names.filter(isPublic)].join('\n');
  return [
    ...names.map((name): [string, string] => [`${path}#${name}`, codeOf(name)]),
    [`${path}#`, rest],
    // Whatever a program's own file defines, the program runs that file's main first.
    [path, names.includes('main') ? '' : shared],
  ];
}
