import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** The tree's path, and for a git checkout its commit and whether it has been edited. */
export async function describeTree(folder: string): Promise<string> {
  if (!existsSync(join(folder, '.git'))) return folder;
  try {
    // A plain `git status` would refresh the index, which is a write into the tree.
    const args = [
      '--no-optional-locks',
      '-c',
      'core.fsmonitor=false',
      'status',
      '--porcelain=v2',
      '--branch',
    ];
    // Inside a git hook, these variables would lead to another repository.
    const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
    const options = { cwd: folder, env, timeout: 30_000, maxBuffer: 64 * 1024 ** 2 };
    const { stdout } = await promisify(execFile)('git', [...args, '--untracked-files=normal'], options);
    const commit = /^# branch\.oid (\w{12})/m.exec(stdout)?.[1];
    const edits = /^[^#\n]/m.test(stdout) ? ' with uncommitted changes' : '';
    return `${folder} (${commit ? `commit ${commit}${edits}` : 'no commit yet'})`;
  } catch {
    return `${folder} (git could not name its commit)`;
  }
}
