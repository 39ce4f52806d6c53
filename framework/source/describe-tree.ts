import { existsSync } from 'node:fs';
import { join } from 'node:path';

import { readGit } from './git.ts';

/** The tree's path, and for a git checkout its commit and whether it has been edited. `built` is a commit that stands in for its files. */
export async function describeTree(folder: string, built: string | null = null): Promise<string> {
  if (built !== null) return `${folder} (commit ${built})`;
  if (!existsSync(join(folder, '.git'))) return folder;
  try {
    const status = await readGit(folder, [
      'status',
      '--porcelain=v2',
      '--branch',
      '--untracked-files=normal',
    ]);
    const commit = /^# branch\.oid (\w{40,})/m.exec(status)?.[1];
    const edits = /^[^#\n]/m.test(status) ? ' with uncommitted changes' : '';
    return `${folder} (${commit ? `commit ${commit}${edits}` : 'no commit yet'})`;
  } catch {
    return `${folder} (git could not name its commit)`;
  }
}
