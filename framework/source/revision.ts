import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

import { messageOf, UsageError } from '../common/errors.ts';
import { readGit, readGitBytes } from './git.ts';
import { asPlainText, mayBeBuildInput, type SourceFiles } from './tree.ts';

/** The full ID of the commit that a revision names. */
export async function commitOf(folder: string, ref: string): Promise<string> {
  try {
    return (await readGit(folder, ['rev-parse', '--verify', '--end-of-options', `${ref}^{commit}`])).trim();
  } catch (error) {
    const cause = /fatal: (.*)/.exec(messageOf(error))?.[1] ?? messageOf(error);
    throw new UsageError(
      `${folder} has no revision ${ref} (git: ${cause}). Name a commit, branch or tag of it.`,
    );
  }
}

/**
 * The tree with its changes since a revision undone. `now` is the tree as it is. What git ignores, such as the
 * macros that autoreconf installs, is no change.
 */
export async function readTreeAt(folder: string, ref: string, now: SourceFiles): Promise<SourceFiles> {
  const list = async (...args: string[]): Promise<string[]> =>
    (await readGit(folder, args)).split('\0').filter(Boolean);
  const entries = await list('ls-tree', '-r', '-z', await commitOf(folder, ref));
  const files = new Map(now);
  for (const path of await list('ls-files', '-z', '--cached', '--others', '--exclude-standard'))
    files.delete(path);

  for (const entry of entries) {
    const [, mode, id = '', path = ''] = /^(\d+) blob (\w+)\t(.*)$/s.exec(entry) ?? [];
    const present = now.get(path);
    const isLink = mode === '120000';
    const wasDeleted = !present && !isLink && mayBeBuildInput(path, false) && !existsSync(join(folder, path));
    if (present && (isLink || blobId(present, id.length) === id)) files.set(path, present);
    else if (present || wasDeleted)
      files.set(path, asPlainText(await readGitBytes(folder, ['cat-file', 'blob', id])));
  }
  return files;
}

// Asking git for every file would take seconds, and its index cannot be trusted in a tree that was copied.
function blobId(content: Buffer, digits: number): string {
  return createHash(digits === 40 ? 'sha1' : 'sha256')
    .update(`blob ${content.length}\0`)
    .update(content)
    .digest('hex');
}
