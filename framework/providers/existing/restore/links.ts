import { posix } from 'node:path';

import { decode } from '../../../transport/bytes.ts';
import { UsageError } from '../../../common/errors.ts';
import { quote, quotePattern } from '../../../transport/quote.ts';
import type { Remote } from '../../../transport/remote.ts';
import { loadScript } from '../../../common/script.ts';
import { inBatches } from '../../../restore/listing.ts';
import { isWithin, matchesPattern, parentOf, type Scope, topmost } from '../../../restore/scope.ts';

// Their contents are not backed up, but a link on the way to one is.
const HOME_FOLDERS = ['/home', '/var/mail', '/var/spool/mail'];
const FIND_LINKS = '-type l -print0 2>/dev/null || :';

/** Whether a path is one of the kernel's own, which cannot be backed up. */
export function isKernelPath(path: string): boolean {
  return ['/dev', '/proc', '/sys'].some((tree) => isWithin(path, tree)) && !path.startsWith('/dev/shm/');
}

/**
 * Adds to a scope the symbolic links that its patterns pass through, and the real paths that those lead to.
 * Restore then never works through a link, so a test that points one elsewhere cannot misdirect it.
 */
export async function followLinks(remote: Remote, scope: Scope): Promise<Scope> {
  const listed = scope.patterns ?? [];
  const inner = await findLinksIn(remote, listed);
  const found = await follow(remote, [
    ...listed.flatMap((pattern) => [
      `follow_pattern ${quote(posix.basename(pattern))} ${quotePattern(parentOf(pattern))}`,
      `follow_paths ${quotePattern(pattern)}`,
    ]),
    inBatches(inner, (words) => `follow_file_links ${words}`),
  ]);
  if ([...found.patterns, ...found.targets].includes('/'))
    throw new UsageError('A path to restore is a link to /. Leave it out of restore.paths.');
  const homes = await follow(remote, [inBatches(HOME_FOLDERS, (words) => `follow_paths ${words}`)]);
  const ignored = await follow(remote, [inBatches(scope.ignored, (words) => `follow_paths ${words}`)]);

  const patterns = [...new Set([...listed, ...found.patterns])];
  const links = [...new Set([...found.links, ...homes.links])];
  // A pattern that passes through a link only seems to cover what lies below that link.
  const isCovered = (path: string): boolean => found.patterns.some((one) => matchesPattern(path, one));
  const roots = topmost([...scope.roots, ...links, ...found.targets]).filter((path) => !isCovered(path));
  return { ...scope, roots, patterns, links, ignored: [...new Set([...scope.ignored, ...ignored.targets])] };
}

// The links inside the listed folders. The slash makes find enter a folder that is itself a link.
async function findLinksIn(remote: Remote, patterns: readonly string[]): Promise<string[]> {
  if (patterns.length === 0) return [];
  const folders = patterns.map((pattern) => quotePattern(`${pattern}/`)).join(' ');
  return records(await remote.demand('look for symbolic links', `find ${folders} -xdev ${FIND_LINKS}`));
}

async function follow(
  remote: Remote,
  calls: readonly string[],
): Promise<Record<'links' | 'targets' | 'patterns', string[]>> {
  const script = [loadScript(import.meta.url, 'follow-links.sh'), ...calls].join('\n');
  const all = records(await remote.demand('follow symbolic links', script));
  const paths = (letter: string): string[] =>
    all
      .filter((record) => record.startsWith(letter))
      .map((record) => record.slice(1))
      .filter((path) => !isKernelPath(path));
  return { links: paths('L'), targets: paths('T'), patterns: paths('P') };
}

function records(output: Buffer): string[] {
  return decode(output).split('\0').slice(0, -1);
}
