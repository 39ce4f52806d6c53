import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

import { digest } from '../../common/digest.ts';

/** Any relative path in quotes, so that a script which a test loads counts as well as an import. */
const RELATIVE_PATH = /(?<=['"`])\.{1,2}\/[^'"`\n]+(?=['"`])/g;
const SCRIPT = /\.[cm]?[jt]sx?$/;

/** The files that tests are made of, each read once. */
export class TestSources {
  readonly #files = new Map<string, { digest: string; named: string[] }>();

  /** A test file and every file that it names by a relative path, directly or not. Paths are absolute. */
  partsOf(file: string): Set<string> {
    const parts = new Set([file]);
    for (const part of parts) for (const named of this.#read(part).named) parts.add(named);
    return parts;
  }

  /** A hash of those files. */
  digestOf(file: string): string {
    return digest([...this.partsOf(file)].map((part) => this.#read(part).digest).join());
  }

  #read(file: string): { digest: string; named: string[] } {
    const known = this.#files.get(file);
    if (known) return known;
    const content = isFile(file) ? readFileSync(file) : Buffer.alloc(0);
    const paths = SCRIPT.test(file) ? (content.toString().match(RELATIVE_PATH) ?? []) : [];
    const named = paths.flatMap((path) => spellingsOf(resolve(dirname(file), path)).find(isFile) ?? []);
    const read = { digest: digest(content), named };
    this.#files.set(file, read);
    return read;
  }
}

function spellingsOf(path: string): string[] {
  return [
    path,
    path.replace(/js$/, 'ts'),
    ...['.ts', '.js', '/index.ts', '/index.js'].map((end) => path + end),
  ];
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
