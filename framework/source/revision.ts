import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

import type { ExecaError } from 'execa';

import { UsageError } from '../common/errors.ts';
import { isShallow, readGit, readGitBytes } from './git.ts';
import { asPlainText, mayBeBuildInput, type SourceFiles } from './tree.ts';

/** The full ID of the commit that a revision names. It must hold the tree. */
export async function commitOf(folder: string, ref: string): Promise<string> {
  const commit = await lookUp(folder, `${ref}^{commit}`);
  if (commit !== null && (await lookUp(folder, `${commit}:./configure.ac`)) !== null) return commit;
  if ((await readGit(folder, ['ls-files', 'configure.ac'])) === '') {
    const top = (await readGit(folder, ['rev-parse', '--show-toplevel'])).trim();
    throw new UsageError(
      `${folder} lies in the repository ${top}, which does not track it, so it has no revision ${ref}. ` +
        'Name a git checkout of shadow, or run "git init" in that folder and commit its files.',
    );
  }
  if (commit !== null) throw new UsageError(`${ref} has no shadow tree in ${folder}. Name a later revision.`);
  throw new UsageError(
    `${folder} has no revision ${ref}. Name a commit, branch or tag of it.${await adviceIfShallow(folder)}`,
  );
}

/**
 * The revision that a change on top of `tip` is judged against. For a branch that has moved on it is the merge base,
 * of which `say` is told. Any other revision stands for itself.
 */
export async function baseOf(
  folder: string,
  ref: string,
  say: (text: string) => void,
  tip: string = 'HEAD',
): Promise<string> {
  const commit = await commitOf(folder, ref);
  const name = await lookUp(folder, ref, '--symbolic-full-name');
  if (!/^refs\/(heads|remotes)\//.test(name ?? '')) return ref;
  const base = (await readGit(folder, ['merge-base', commit, tip]).catch(() => '')).trim();
  if (base === commit) return ref;
  if (base === '') {
    const advice = (await adviceIfShallow(folder)) || ' Name a commit by its ID to take it as it is.';
    throw new UsageError(`The branch ${ref} has no commit in common with ${tip}.${advice}`);
  }
  say(`The branch ${ref} has moved on, so its merge base with ${tip} is used: ${base}`);
  return base;
}

/** For a shallow clone, a space and the sentence that says how to deepen it; otherwise nothing. */
export async function adviceIfShallow(folder: string): Promise<string> {
  return (await isShallow(folder))
    ? ' This clone is shallow: "git fetch --unshallow --tags" brings the rest of its history.'
    : '';
}

/** What git makes of a name, or `null` when it names nothing. */
async function lookUp(folder: string, name: string, ...flags: string[]): Promise<string | null> {
  try {
    return (
      await readGit(folder, ['rev-parse', '--verify', '--quiet', ...flags, '--end-of-options', name])
    ).trim();
  } catch (error) {
    // Any other status means that git cannot read the repository at all.
    if (((error as Error).cause as ExecaError).exitCode === 1) return null;
    throw error;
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
