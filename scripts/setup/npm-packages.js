import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** @typedef {Record<string, { version?: string, optional?: boolean }>} LockedPackages */

/**
 * @param {string} path
 * @returns {LockedPackages | undefined}
 */
function readLock(path) {
  try {
    return JSON.parse(readFileSync(path, 'utf8').trim()).packages;
  } catch {
    return undefined;
  }
}

/**
 * Whether node_modules holds what the lock file asks for, by the record that npm writes after an install.
 * @param {string} root
 */
export function npmPackagesAreCurrent(root) {
  const wanted = readLock(join(root, 'package-lock.json'));
  const installed = readLock(join(root, 'node_modules/.package-lock.json'));
  if (!wanted || !installed) return false;
  return Object.entries(wanted).every(([path, { version, optional }]) => {
    // Optional packages are mostly binaries for other platforms.
    if (path === '' || (optional && !installed[path])) return true;
    return installed[path]?.version === version && existsSync(join(root, path));
  });
}

/**
 * Runs `npm ci`, unless there is nothing for it to do.
 * @param {string} root
 */
export function installNpmPackages(root) {
  if (npmPackagesAreCurrent(root)) return;
  console.log('Installing the npm packages: npm ci');
  const flags = ['--include=dev', '--no-audit', '--no-fund'];
  const { status, error } = spawnSync('npm', ['ci', ...flags], { cwd: root, stdio: 'inherit' });
  if (status !== 0) throw new Error(`"npm ci" did not succeed: ${error?.message ?? 'see its output above'}.`);
}
