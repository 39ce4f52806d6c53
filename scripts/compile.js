import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout's folder. */
export const root = fileURLToPath(new URL('..', import.meta.url));

const STAMP = '.sources';

/** Brings the JavaScript in dist/ up to date with the sources. With nothing to do it takes milliseconds. */
export async function compile() {
  const sources = ['framework', 'topologies'].flatMap(filesIn);
  const stamp = stampOf([...sources, ...filesIn('scripts/bundle'), 'package.json']);
  const stampFile = join(root, 'dist', STAMP);
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;

  const { bundle, LICENCES } = await import('./bundle/bundle.js');
  const files = await bundle(root);
  for (const [name, file] of Object.entries(LICENCES))
    write(`licences/${name}.txt`, readFileSync(join(root, 'node_modules', name, file)));
  for (const name of sources) if (!name.endsWith('.ts')) write(name, readFileSync(join(root, name)));
  // Another run may be under way. Its chunks stay, and an entry changes only once the new ones are there.
  for (const { fileName, code } of files.toSorted(
    (one, other) => Number(one.isEntry) - Number(other.isEntry),
  ))
    write(fileName, code);
  write(STAMP, stamp);
}

/**
 * Compiles, and gives the parts of the framework that scripts and tests use in compiled form.
 * @returns {Promise<typeof import('../framework/tooling.ts')>}
 */
export async function compiledTooling() {
  await compile();
  return import(new URL('../dist/framework/tooling.js', import.meta.url).href);
}

/**
 * @param {string} folder
 * @returns {string[]}
 */
function filesIn(folder) {
  return readdirSync(`${root}${folder}`, { withFileTypes: true }).flatMap((entry) => {
    const name = `${folder}/${entry.name}`;
    return entry.isDirectory() ? filesIn(name) : /\.\w+$/.test(name) ? name : [];
  });
}

/**
 * Changes with any file's time, so a file that went back to an older version is noticed too.
 * @param {string[]} names
 */
function stampOf(names) {
  return names.map((name) => `${name} ${statSync(`${root}${name}`).mtimeMs}\n`).join('');
}

/**
 * Replaces a file of dist/ in one step.
 * @param {string} name
 * @param {string | Buffer} content
 */
function write(name, content) {
  const target = join(root, 'dist', name);
  const draft = `${target}.${process.pid}`;
  mkdirSync(dirname(target), { recursive: true });
  try {
    writeFileSync(draft, content);
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}
