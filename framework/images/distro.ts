import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { closest } from 'fastest-levenshtein';
import { UsageError } from '../common/errors.ts';

/** A system to test on: a folder with a Containerfile, and the release to build from it. */
export interface Distro {
  /** As shown in reports: `debian`, `debian:12`, or the name of one's own folder. Unique in a run. */
  label: string;
  /** How `--distro` names it. */
  word: string;
  /** `debian`, `alpine`, `fedora`, `opensuse`, or the name of one's own folder. */
  name: string;
  /** Null leaves the choice to the Containerfile. */
  release: string | null;
  /** The absolute path of the folder that holds the Containerfile. */
  folder: string;
}

/** What `all` stands for. */
const ALL = ['debian', 'alpine', 'fedora'];
const BUILT_IN = [...ALL, 'opensuse'];
const FORMS = `Use ${BUILT_IN.join(', ')}, all, NAME:RELEASE, or ./DIR for a folder with a Containerfile.`;

/** The folder of an image that ships with the package, such as `debian` or `ldap`. */
export function imageFolder(name: string): string {
  // This module runs from framework/ or from dist/framework/.
  const above = fileURLToPath(new URL('../..', import.meta.url));
  return resolve(above, existsSync(join(above, 'containers')) ? '.' : '..', 'containers', name);
}

/** The name of the build file in a folder, or null when it has none. */
export function containerfileIn(folder: string): string | null {
  const names = readdirSync(folder);
  return ['Containerfile', 'Dockerfile'].find((name) => names.includes(name)) ?? null;
}

/** Reads the values of `--distro`. With none, it is Debian. Folders are relative to `root`. */
export function parseDistros(values: readonly string[], root: string): Distro[] {
  const words = values.flatMap((value) => value.split(',')).map((word) => word.trim());
  const distros: Distro[] = [];
  for (const word of words.length === 0 ? ['debian'] : words) {
    for (const distro of word === 'all' ? ALL.map(builtIn) : [parseDistro(word, root)]) {
      if (distros.some(({ folder, release }) => folder === distro.folder && release === distro.release))
        continue;
      distros.push({ ...distro, label: freeLabel(distro.label, distros) });
    }
  }
  return distros;
}

function parseDistro(word: string, root: string): Distro {
  if (word === '') throw new UsageError(`--distro has an empty value. ${FORMS}`);
  return /^(\.{1,2}(\/|$)|\/)/.test(word) ? ownFolder(word, root) : builtIn(word);
}

function builtIn(word: string): Distro {
  const [name = '', ...rest] = word.split(':');
  if (!BUILT_IN.includes(name)) {
    const guess = name.includes('/') ? `./${word}` : closest(name.toLowerCase(), [...BUILT_IN, 'all']);
    throw new UsageError(`Unknown distro "${word}". Did you mean "${guess}"? ${FORMS}`);
  }
  const release = rest.length === 0 ? null : rest.join(':');
  if (release !== null && !/^\w[\w.-]{0,63}$/.test(release)) {
    throw new UsageError(`"${release}" in --distro=${word} is not a release. Write it as in debian:12.`);
  }
  return { label: word, word, name, release, folder: imageFolder(name) };
}

function ownFolder(word: string, root: string): Distro {
  const folder = resolve(root, word);
  if (!existsSync(folder)) throw new UsageError(`--distro=${word}: the folder ${folder} does not exist.`);
  if (!statSync(folder).isDirectory()) {
    throw new UsageError(`--distro=${word} is a file. Name the folder that holds the Containerfile.`);
  }
  if (containerfileIn(folder) === null) {
    throw new UsageError(`--distro=${word}: ${folder} holds no Containerfile or Dockerfile.`);
  }
  const name = basename(folder) || 'root';
  return { label: name, word, name, release: null, folder };
}

function freeLabel(wanted: string, taken: readonly Distro[]): string {
  let label = wanted;
  for (let count = 2; taken.some((distro) => distro.label === label); count++) label = `${wanted}-${count}`;
  return label;
}

/** The label of a run's distro, for work that cannot take several. `subject` begins the refusal. */
export function onlyDistro(run: { distros: readonly string[]; root: string }, subject: string): string {
  const [distro, ...others] = parseDistros(run.distros, run.root);
  if (!distro || others.length > 0) throw new UsageError(`${subject} on one distro. Give --distro only one.`);
  return distro.label;
}
