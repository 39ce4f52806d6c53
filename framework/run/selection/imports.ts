import { type Dirent, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

import { digest } from '../../common/digest.ts';
import { projectRoot } from '../project.ts';

/** Any relative path in quotes, so that a script which a test loads counts as well as an import. */
const RELATIVE_PATH = /(?<=['"`])\.{1,2}\/[^'"`\n]+(?=['"`])/g;
/** The folder of a role's image, which starts at the project's. */
const IMAGE_FOLDER = /(?<=\b(?:layer|folder|distro): *['"`])[^'"`\n]+/g;
const SCRIPT = /\.[cm]?[jt]sx?$/;

const IMPORT = /^\s*(?:import\s*|(?:import|export)\b[^;'"`(=]*\bfrom\s*)['"]([^'"]+)/gm;
/** The packages that give every run the same. */
const STEADY_PACKAGE = /^(vitest|fast-check|node:(assert|path|util)|shadow-test-framework(\/.*)?)$/;
/** The ways to the world outside a file. A test's own `process`, on a host, is none. */
const OUTSIDE =
  /\bprocess\s*(?:\[|\??\.(?!wait|kill|send|arch))|[=(]\s*process\s*[;)\n]|\bimport\s*(?:\.meta|\()|\bDate(?:\.now|\(\))|\bMath\.random|\b(?:inject|require|fetch|eval)\(|\b(?:global|globalThis|performance|crypto|navigator|Intl)\s*[.[]\S|\btoLocale|\bpreferredTopology\b/;

interface Source {
  readonly digest: string;
  readonly named: readonly string[];
  readonly code: string;
}

/** The files that tests are made of, each read once. */
export class TestSources {
  readonly #files = new Map<string, Source>();
  readonly #digests = new Map<string, string>();

  /** A test file and each file that it names by a relative path or builds an image from, directly or not. Paths are absolute. */
  partsOf(file: string): Set<string> {
    const parts = new Set([file]);
    for (const part of parts) for (const named of this.#read(part).named) parts.add(named);
    return parts;
  }

  /** A hash of those files. */
  digestOf(file: string): string {
    if (!this.#digests.has(file))
      this.#digests.set(file, digest([...this.partsOf(file)].map((part) => this.#read(part).digest).join()));
    return this.#digests.get(file) as string;
  }

  /** Whether those files alone decide which tests it declares, as far as their text shows. In doubt they do not. */
  isSelfContained(file: string): boolean {
    return [...this.partsOf(file)].every((part) => {
      const code = this.#read(part).code.replace("import { constants } from 'node:os';", '');
      const isSteady = (name: string): boolean =>
        name.startsWith('.')
          ? spellingsOf(resolve(dirname(part), name)).some(isFile)
          : STEADY_PACKAGE.test(name);
      return !OUTSIDE.test(code) && [...code.matchAll(IMPORT)].every(([, name = '']) => isSteady(name));
    });
  }

  #read(file: string): Source {
    const known = this.#files.get(file);
    if (known) return known;
    const content = isFile(file) ? readFileSync(file) : Buffer.alloc(0);
    const code = SCRIPT.test(file) ? content.toString() : '';
    const paths = (code.match(RELATIVE_PATH) ?? []).map((path) => resolve(dirname(file), path));
    const images = (code.match(IMAGE_FOLDER) ?? []).map((path) => resolve(projectRoot(dirname(file)), path));
    const named = [
      ...paths.flatMap((path) => spellingsOf(path).find(isFile) ?? []),
      ...images.filter(isRecipe).flatMap(filesBelow),
    ];
    const read = { digest: digest(content), named, code };
    this.#files.set(file, read);
    return read;
  }
}

/** The files in a folder and below it, in a fixed order. Links to folders are not followed. */
export function filesBelow(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => name !== '.git');
  const below = (entry: Dirent): string[] =>
    entry.isDirectory() ? filesBelow(join(folder, entry.name)) : [join(folder, entry.name)].filter(isFile);
  return entries.flatMap(below).sort();
}

function isRecipe(folder: string): boolean {
  return ['Containerfile', 'Dockerfile'].some((name) => isFile(join(folder, name)));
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
