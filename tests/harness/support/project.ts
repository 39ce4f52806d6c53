import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

/** The checkout's folder. */
export const CHECKOUT = fileURLToPath(new URL('../../..', import.meta.url)).replace(/\/$/, '');

/** The imports that a small test file usually starts with. */
export const IMPORTS = `import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
`;

/** A new folder. Unless `keep` is set, which `beforeAll` needs, it goes when the current test ends. */
export function temporaryFolder({ keep = false } = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'harness-'));
  if (!keep) onTestFinished(() => removeFolder(folder));
  return folder;
}

/** Removes a folder that was kept. */
export function removeFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

/**
 * Makes a project that has this checkout installed, and returns its folder.
 * `content` is the name of a folder in tests/harness/suites, or files by path.
 */
export function createProject(
  content: string | Record<string, string>,
  options: { keep?: boolean } = {},
): string {
  const folder = temporaryFolder(options);
  writeFiles(folder, { 'package.json': '{ "type": "module" }' });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(CHECKOUT, join(folder, 'node_modules/shadow-test-framework'));
  symlinkSync(join(CHECKOUT, 'node_modules/vitest'), join(folder, 'node_modules/vitest'));
  if (typeof content === 'string')
    cpSync(join(CHECKOUT, 'tests/harness/suites', content), folder, { recursive: true });
  else writeFiles(folder, content);
  return folder;
}

/** Writes files, with their folders. */
export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}
