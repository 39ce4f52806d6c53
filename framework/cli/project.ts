import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { messageOf, UsageError } from '../transport/errors.ts';
import { didYouMean } from '../transport/nearest.ts';

/** The folder of this package, whether it is a checkout or installed. */
export const PACKAGE_ROOT = projectRoot(dirname(fileURLToPath(import.meta.url)));

const KEYS = ['include', 'trackers'];

/** What a project says under `shadowTest` in its package.json. */
export interface ProjectSettings {
  /** Globs for its test files. */
  readonly include: readonly string[];
  /** Its link templates, by tracker. One that was a path in the project is a `file:` address. */
  readonly trackers: Readonly<Record<string, string>>;
}

/** The nearest folder with a package.json, or `start` when there is none. */
export function projectRoot(start: string): string {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json'))) return folder;
    if (folder === dirname(folder)) return start;
  }
}

/** The package.json of a folder; empty when there is none. */
export function readPackage(root: string): Record<string, unknown> {
  const file = join(root, 'package.json');
  if (!existsSync(file)) return {};
  const bytes = readFileSync(file);
  if (bytes.includes(0))
    throw new UsageError(`${file} is in UTF-16, which Node cannot read. Save it as UTF-8.`);
  try {
    return { ...(JSON.parse(new TextDecoder().decode(bytes)) as object) };
  } catch (error) {
    throw new UsageError(`${file} is not valid JSON: ${messageOf(error)}`);
  }
}

/** A project's settings, checked and with their defaults. */
export function readProjectSettings(root: string): ProjectSettings {
  const refuse = (problem: string): never => {
    throw new UsageError(`${join(root, 'package.json')}: shadowTest${problem}`);
  };
  const settings = readPackage(root)['shadowTest'] ?? {};
  if (!isObject(settings)) return refuse(` must be an object with ${KEYS.join(' or ')}.`);
  for (const key of Object.keys(settings)) {
    if (!KEYS.includes(key)) refuse(`.${key} is not a setting.${didYouMean(key, KEYS)}`);
  }
  const include = [settings['include'] ?? '**/*.test.ts'].flat();
  if (include.length === 0 || !include.every((glob) => typeof glob === 'string' && glob !== '')) {
    refuse('.include must be a list of globs, such as ["tests/**/*.test.ts"].');
  }
  const trackers = settings['trackers'] ?? {};
  if (!isObject(trackers)) return refuse('.trackers must map names to link templates.');
  for (const [name, template] of Object.entries(trackers)) {
    if (!/^[\w.-]+$/.test(name))
      refuse(`.trackers: the name "${name}" may hold only letters, digits, ".", "_" and "-".`);
    if (typeof template !== 'string' || !template.includes('{id}')) {
      refuse(`.trackers.${name} must be a link with {id} in it, such as "https://example.org/bugs/{id}".`);
    }
  }
  const links = Object.entries(trackers as Record<string, string>).map(([name, template]) => [
    name,
    URL.canParse(template) ? template : `${pathToFileURL(root).href}/${template}`,
  ]);
  return { include: include as string[], trackers: Object.fromEntries(links) as Record<string, string> };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
