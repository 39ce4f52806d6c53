import { decode } from '../transport/bytes.ts';
import { quoteAll } from '../transport/quote.ts';
import type { Change, FileChanges, Snapshot } from './snapshot.ts';

/** The script that prints a checksum for each of these paths that is a regular file. */
export function checksumScript(paths: readonly string[]): string {
  // A test may have put a pipe or an endless device in a file's place.
  const regular = `set --; for file in ${quoteAll(paths)}; do [ ! -f "$file" ] || set -- "$@" "$file"; done`;
  // GNU's cksum loads OpenSSL, and so takes three times as long to start as its b2sum.
  return `${regular}; [ $# = 0 ] || if command -v b2sum >/dev/null; then b2sum "$@"; else cksum "$@"; fi`;
}

/** Reads what that script printed, by path. */
export function parseChecksums(output: Buffer): Map<string, string> {
  const lines = decode(output).matchAll(/^([\da-f]+ \d*) (.*)$/gm);
  return new Map([...lines].map(([, sum = '', path = '']) => [path, sum]));
}

/** Adds to the changes that a listing shows those that only the checksums do. */
export function withChecksums(
  listed: readonly Change[],
  baseline: Snapshot,
  expected: ReadonlyMap<string, string>,
  found: ReadonlyMap<string, string>,
): FileChanges {
  const changes = [...listed];
  const sameContent = new Set<string>();
  for (const [path, checksum] of expected) {
    const before = baseline.get(path);
    if (found.get(path) === checksum) sameContent.add(path);
    else if (before && !listed.some((change) => change.path === path))
      changes.push({ path, before, after: before });
  }
  return { changes, sameContent };
}
