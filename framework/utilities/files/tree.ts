import { randomUUID } from 'node:crypto';
import { constants } from 'node:fs';
import {
  chmod,
  lstat,
  mkdir,
  readdir,
  readFile,
  readlink,
  symlink,
  unlink,
  writeFile,
} from 'node:fs/promises';
import { posix } from 'node:path';
import { decode, encode } from '../../transport/bytes.ts';
import { InfrastructureError, UsageError } from '../../common/errors.ts';
import { loadScript } from '../../common/script.ts';
import type { Host } from '../host.ts';

/** One thing in a folder that is being copied. In a list, a folder comes before what it holds. */
export interface TreeEntry {
  /** The path below the folder, such as `./a/b`. The folder itself is `.`. */
  readonly path: string;
  /** What it is. */
  readonly kind: 'folder' | 'file' | 'link';
  /** The permission bits. */
  readonly mode: number;
  /** A file's content or a link's target. */
  readonly content: Buffer;
}

const MAX_TREE_BYTES = 100_000_000;
const KINDS: Readonly<Record<number, TreeEntry['kind']>> = {
  [constants.S_IFDIR]: 'folder',
  [constants.S_IFREG]: 'file',
  [constants.S_IFLNK]: 'link',
};

/** Reads a folder of this machine. Links in it are not followed. */
export async function readLocalTree(folder: string): Promise<TreeEntry[]> {
  const entries: TreeEntry[] = [];
  let totalBytes = 0;
  const paths = ['.'];
  for (const path of paths) {
    const full = encode(`${folder}/${path}`);
    const { mode, size } = await lstat(full);
    const kind = kindOf(mode, folder, path);
    totalBytes += kind === 'file' ? size : 0;
    if (totalBytes > MAX_TREE_BYTES)
      throw new UsageError(`${folder} holds more than 100 MB. Copy it in parts.`);
    let content: Buffer = Buffer.alloc(0);
    if (kind === 'file') content = await readFile(full);
    else if (kind === 'link') content = await readlink(full, 'buffer');
    else for (const name of await readdir(full, 'buffer')) paths.push(`${path}/${decode(name)}`);
    entries.push({ path, kind, mode: mode & 0o7777, content });
  }
  return entries;
}

/** Reads a folder of a host. Links in it are not followed. */
export async function readHostTree(host: Host, folder: string, label: string): Promise<TreeEntry[]> {
  // Random, so that no file's content can pass for the end of a file.
  const boundary = `boundary-${randomUUID()}`;
  const { stdoutBytes: output } = await host.query(
    'cd -P "$1" && exec find . -exec sh -c "$2" sh "$3" {} +',
    [folder, loadScript(import.meta.url, 'read-tree.sh'), boundary],
    { label },
  );
  const entries: TreeEntry[] = [];
  for (let at = 0; at < output.length;) {
    const end = output.indexOf(boundary, at);
    if (end < 0) throw new InfrastructureError(`${folder} changed while it was being read.`);
    const pathEnd = output.indexOf(0, at);
    const modeEnd = output.indexOf('\n', pathEnd);
    const path = decode(output.subarray(at, pathEnd));
    const mode = Number.parseInt(output.toString('latin1', pathEnd + 1, modeEnd), 16);
    const content = output.subarray(modeEnd + 1, end);
    entries.push({ path, kind: kindOf(mode, folder, path), mode: mode & 0o7777, content });
    at = end + boundary.length;
  }
  return entries;
}

/** Writes entries into a folder of this machine, and never outside it. No file gets a setuid or setgid bit. */
export async function writeLocalTree(folder: string, entries: readonly TreeEntry[]): Promise<void> {
  const [top, ...below] = entries;
  const isNew = (await mkdir(encode(folder), { recursive: true })) !== undefined;
  // Only a folder that was made or checked here can be a parent, so no link or ".." leads out.
  const folders = new Map<string, number | null>([['.', isNew && top ? top.mode : null]]);
  for (const { path, kind, mode, content } of below) {
    if (!folders.has(posix.dirname(path)) || /(^|\/)\.{0,2}$/.test(path)) {
      throw new InfrastructureError(
        `The host listed ${JSON.stringify(path)}, which is not inside the folder.`,
      );
    }
    const full = encode(`${folder}/${path}`);
    const present = await lstat(full).catch(() => null);
    if (present?.isDirectory() && kind !== 'folder') {
      throw new UsageError(
        `${posix.join(folder, path)} is a folder, which a ${kind} cannot replace. Remove it first.`,
      );
    }
    if (present && !present.isDirectory()) await unlink(full);
    if (kind === 'link') {
      await symlink(content, full);
    } else if (kind === 'file') {
      await writeFile(full, content, { flag: 'wx', mode: 0o600 });
      await chmod(full, mode & 0o777);
    } else {
      await (present?.isDirectory() ? chmod(full, 0o700) : mkdir(full, 0o700));
      folders.set(path, mode);
    }
  }
  // Last, and from the inside out, since a folder's mode may forbid writing into it.
  for (const [path, mode] of [...folders].reverse()) {
    if (mode !== null) await chmod(encode(`${folder}/${path}`), mode);
  }
}

function kindOf(mode: number, folder: string, path: string): TreeEntry['kind'] {
  const kind = KINDS[mode & constants.S_IFMT];
  if (kind) return kind;
  throw new UsageError(
    `${posix.join(folder, path)} is a pipe, socket or device. Only files, folders and links can be copied.`,
  );
}
