import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const TIMEOUT_MS = 60_000;
const MAX_OUTPUT_BYTES = 256 * 1024 ** 2;

/** Runs a git command that only reads the repository of a tree, and gives its output. */
export async function readGit(folder: string, args: readonly string[]): Promise<string> {
  return (await readGitBytes(folder, args)).toString();
}

/** As `readGit`, for output that need not be text. */
export async function readGitBytes(folder: string, args: readonly string[]): Promise<Buffer> {
  // Inside a git hook, these variables would lead to another repository.
  const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  // Without these, a command such as `git status` refreshes the index, which is a write into the tree.
  const readOnly = ['--no-optional-locks', '-c', 'core.fsmonitor=false', '-c', 'log.showSignature=false'];
  const options = {
    cwd: folder,
    env,
    timeout: TIMEOUT_MS,
    maxBuffer: MAX_OUTPUT_BYTES,
    encoding: 'buffer',
  } as const;
  return (await promisify(execFile)('git', [...readOnly, ...args], options)).stdout;
}
