// Writes the API reference to docs/api. With --check it writes nothing, and fails when that folder is stale.
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { execaSync } from 'execa';

import { root } from './compile.js';

/** @param {string} folder */
function pagesIn(folder) {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  const pages = names.filter((name) => name.endsWith('.md'));
  return new Map(pages.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

const published = join(root, 'docs/api');
const fresh = mkdtempSync(join(tmpdir(), 'shadow-test-api-'));
try {
  execaSync('typedoc', ['--out', fresh], { cwd: root, preferLocal: true, stdio: 'inherit' });
  if (process.argv.includes('--check')) {
    const [have, want] = [pagesIn(published), pagesIn(fresh)];
    const stale = [...new Set([...have.keys(), ...want.keys()])].filter(
      (name) => have.get(name) !== want.get(name),
    );
    if (stale.length > 0) {
      console.error(`docs/api is out of date (${stale.join(', ')}). Run \`npm run docs:api\`.`);
      process.exitCode = 1;
    }
  } else {
    rmSync(published, { recursive: true, force: true });
    cpSync(fresh, published, { recursive: true });
  }
} finally {
  rmSync(fresh, { recursive: true, force: true });
}
