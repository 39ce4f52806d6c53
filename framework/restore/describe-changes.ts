import { decode } from '../transport/bytes.ts';
import type { Remote } from '../transport/remote.ts';
import type { FileBaseline } from './file-baseline.ts';
import { type Entry, type Lister, parseRecord } from './listing.ts';
import { type Change, isSubstantial } from './snapshot.ts';

const MAX_PATHS = 500;
const MAX_FILE_BYTES = 1_000_000;
const MAX_DIFF_CHARACTERS = 10_000_000;
const DIFF_TIMEOUT_MS = 1000;
const TYPE_NAMES: Readonly<Record<string, string>> = { '-': 'file', d: 'directory', l: 'symlink', p: 'fifo' };

/** A unified diff of what a test changed, with a line on each path's type, mode and owner. */
export async function describeChanges(
  remote: Remote,
  files: Pick<FileBaseline, 'backup'>,
  all: readonly Change[],
): Promise<string> {
  const { createTwoFilesPatch, FILE_HEADERS_ONLY } = await import('diff');
  const changes = all.filter(isSubstantial).sort((one, other) => (one.path < other.path ? -1 : 1));
  const parts: string[] = [];
  let room = MAX_DIFF_CHARACTERS;
  for (const { path, before, after } of changes.slice(0, MAX_PATHS)) {
    const limit = Math.min(MAX_FILE_BYTES, room / 2);
    parts.push(`# ${path}: ${summary(before)} -> ${summary(after)}\n`);
    const old =
      before && !files.backup.has(path)
        ? null
        : await content(remote, before, files.backup.locate(path), limit);
    const now = await content(remote, after, path, limit);
    if (old === null || now === null) parts.push('# not shown: binary, too large or not in the backup\n');
    else if (old !== now) {
      const names = [before ? `a${path}` : '/dev/null', after ? `b${path}` : '/dev/null'] as const;
      const options = { timeout: DIFF_TIMEOUT_MS, headerOptions: FILE_HEADERS_ONLY };
      const patch = createTwoFilesPatch(...names, old, now, undefined, undefined, options);
      room -= patch?.length ?? 0;
      parts.push(patch ?? '# not shown: too many differences\n');
    }
  }
  if (changes.length > MAX_PATHS) parts.push(`# and ${changes.length - MAX_PATHS} more paths\n`);
  return parts.join('');
}

/** All but the folders among what these shell patterns match, and among what lies below that. */
export async function matchFiles(
  remote: Remote,
  lister: Lister,
  patterns: readonly string[],
): Promise<Entry[]> {
  // With IFS empty, an unquoted variable is expanded as a pattern and not split or evaluated.
  const expand = String.raw`IFS=; for pattern; do for path in $pattern; do printf '%s\0' "$path"; done; done`;
  const paths = decode(await remote.demand('find artifacts', expand, patterns))
    .split('\0')
    .slice(0, -1);
  const absolute = paths.map((path) => `/${path}`.replace(/\/+/g, '/'));
  const listing = await remote.demand('list artifacts', lister.trees(absolute));
  return lister
    .records(listing)
    .map(parseRecord)
    .filter(({ type }) => type !== 'd');
}

function summary(entry: Entry | null): string {
  if (!entry) return 'absent';
  return `${TYPE_NAMES[entry.type] ?? 'special file'} ${entry.mode.padStart(4, '0')} ${entry.owner}`;
}

async function content(
  remote: Remote,
  entry: Entry | null,
  path: string,
  limit: number,
): Promise<string | null> {
  if (!entry || !'-l'.includes(entry.type) || entry.size === 0) return '';
  if (entry.size > limit) return null;
  const { stdout, exitCode } = await remote.query(entry.type === 'l' ? 'readlink "$1"' : 'cat "$1"', [path]);
  return exitCode !== 0 || stdout.includes(0) ? null : decode(stdout);
}
