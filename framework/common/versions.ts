import { createRequire } from 'node:module';

import type semver from 'semver';

// Loaded on first use, since most runs of a few tests name no version.
const require = createRequire(import.meta.url);

/** Whether the text is a semver range. */
export function isRange(text: string): boolean {
  return (require('semver/ranges/valid.js') as typeof semver.validRange)(text) !== null;
}

/** Whether a version with three parts is within a range. */
export function isInRange(version: string, range: string): boolean {
  return (require('semver/functions/satisfies.js') as typeof semver.satisfies)(version, range);
}

/** Whether a version with three parts is below all of a range, or above all of it. */
export function isOutsideRange(version: string, range: string, side: '<' | '>'): boolean {
  return (require('semver/ranges/outside.js') as typeof semver.outside)(version, range, side);
}
