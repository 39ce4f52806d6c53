import type { ExecaError } from 'execa';

import { UsageError } from '../common/errors.ts';

const TIMEOUT_MS = 60_000;
const MAX_OUTPUT_BYTES = 256 * 1024 ** 2;

/** Runs a git command that only reads the repository of a tree, and gives its output. */
export async function readGit(folder: string, args: readonly string[]): Promise<string> {
  return (await readGitBytes(folder, args)).toString();
}

/** As `readGit`, for output that need not be text. */
export async function readGitBytes(folder: string, args: readonly string[]): Promise<Buffer> {
  // Inside a git hook, these variables would lead to another repository.
  const ofHook = { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  // git's complaints are read, so they must be in English.
  const env = { ...ofHook, LC_ALL: 'C' };
  // Without these, a command such as `git status` refreshes the index, which is a write into the tree.
  const readOnly = ['--no-optional-locks', '-c', 'core.fsmonitor=false', '-c', 'log.showSignature=false'];
  const options = {
    cwd: folder,
    env,
    timeout: TIMEOUT_MS,
    maxBuffer: MAX_OUTPUT_BYTES,
    encoding: 'buffer',
    stripFinalNewline: false,
    stdin: 'ignore',
  } as const;
  const { execa } = await import('execa');
  try {
    return Buffer.from((await execa('git', [...readOnly, ...args], options)).stdout);
  } catch (error) {
    throw new UsageError(explain(folder, error as ExecaError), { cause: error });
  }
}

/** Whether the repository lacks the earlier part of its history. */
export async function isShallow(folder: string): Promise<boolean> {
  return (await readGit(folder, ['rev-parse', '--is-shallow-repository'])).trim() === 'true';
}

function explain(folder: string, { code, stderr, shortMessage }: ExecaError): string {
  if (code === 'ENOENT') return `Reading the history of ${folder} needs git. Install it.`;
  const text = new TextDecoder().decode(stderr as Uint8Array | undefined);
  const remedy = /git config .*safe\.directory.*/.exec(text)?.[0];
  if (remedy) return `git refuses ${folder}, which belongs to another user. If you trust it, run: ${remedy}`;
  if (text.includes('not a git repository'))
    return `${folder} is no git checkout, so it has no revisions. Name one.`;
  return `git cannot read ${folder}: ${/^(?:fatal|error): (.*)/m.exec(text)?.[1] ?? shortMessage}`;
}
