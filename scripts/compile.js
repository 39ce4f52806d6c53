import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout's folder. */
export const root = fileURLToPath(new URL('..', import.meta.url));

/** Brings the JavaScript in dist/ up to date with the sources. With nothing to do it takes milliseconds. */
export function compile() {
  for (const folder of ['framework', 'topologies']) {
    if (!existsSync(join(root, folder))) continue;
    for (const name of readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })) {
      if (/\.\w+$/.test(name)) compileFile(join(folder, name));
    }
  }
}

/** @param {string} name */
function compileFile(name) {
  const source = join(root, name);
  const target = join(root, 'dist', name.replace(/\.ts$/, '.js'));
  // The output carries its source's time, so a file that went back to an older version is noticed too.
  const { mtimeMs } = statSync(source);
  if (Math.abs((statSync(target, { throwIfNoEntry: false })?.mtimeMs ?? 0) - mtimeMs) < 0.01) return;

  // Another run may be reading the target, so it is replaced in one step.
  const draft = `${target}.${process.pid}`;
  mkdirSync(dirname(target), { recursive: true });
  try {
    if (name.endsWith('.ts')) writeFileSync(draft, transpile(source));
    else copyFileSync(source, draft);
    utimesSync(draft, mtimeMs / 1000, mtimeMs / 1000);
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** @param {string} fileName */
function transpile(fileName) {
  /** @type {typeof import('typescript')} */
  const ts = createRequire(import.meta.url)('typescript');
  return ts.transpileModule(readFileSync(fileName, 'utf8'), {
    fileName,
    compilerOptions: {
      target: ts.ScriptTarget.ES2023,
      module: ts.ModuleKind.ESNext,
      verbatimModuleSyntax: true,
      rewriteRelativeImportExtensions: true,
    },
  }).outputText;
}
