import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { messageOf, UsageError } from '../common/errors.ts';
import { containerfileIn } from './distro.ts';
import { decodeText } from '../common/text.ts';

const LARGEST_BYTES = 512 * 1024 ** 2;
const MOST_ENTRIES = 100_000;

interface Entry {
  name: string;
  type: 'file' | 'directory' | 'symlink';
  mode: number;
  mtime: Date;
  /** A file's bytes, or a link's target. */
  content: Buffer;
}

/** A folder's files, read once, so that what is hashed is what is built. */
export interface BuildContext {
  /** The text of the Containerfile. */
  containerfile: string;
  /** Everything else, in a fixed order. */
  entries: Entry[];
}

/** Reads a folder with a Containerfile. Links are not followed, and `.git` is left out. */
export function readContext(folder: string): BuildContext {
  try {
    const name = containerfileIn(folder);
    if (name === null) throw new Error('it holds no Containerfile');
    const entries = listEntries(folder).filter((entry) => entry.name !== name);
    return {
      containerfile: decodeText(readFileSync(join(folder, name))),
      entries: entries.map((entry) => ({
        ...entry,
        content: contentOf(join(folder, entry.name), entry.type),
      })),
    };
  } catch (error) {
    throw new UsageError(`Cannot build an image from ${folder}: ${messageOf(error)}.`, { cause: error });
  }
}

function contentOf(path: string, type: Entry['type']): Buffer {
  if (type === 'directory') return Buffer.alloc(0);
  return type === 'file' ? readFileSync(path) : readlinkSync(path, 'buffer');
}

function listEntries(folder: string): Omit<Entry, 'content'>[] {
  const entries: Omit<Entry, 'content'>[] = [];
  let bytes = 0;
  const visit = (parent: string): void => {
    for (const child of readdirSync(join(folder, parent)).sort()) {
      const name = join(parent, child);
      const status = lstatSync(join(folder, name));
      const type = status.isDirectory() ? 'directory' : status.isSymbolicLink() ? 'symlink' : 'file';
      if (child === '.git' || (type === 'file' && !status.isFile())) continue;
      bytes += status.size;
      if (bytes > LARGEST_BYTES || entries.length >= MOST_ENTRIES) {
        throw new Error(
          `it holds more than ${LARGEST_BYTES / 1024 ** 2} MiB or ${MOST_ENTRIES} files. ` +
            'Give the Containerfile a folder of its own',
        );
      }
      entries.push({ name, type, mode: status.mode & 0o7777, mtime: status.mtime });
      if (type === 'directory') visit(name);
    }
  };
  visit('');
  return entries;
}

/** A hash of the files' names, modes and contents, and of any other inputs. Times do not count. */
export function hashContext(context: BuildContext, otherInputs: unknown): string {
  const hash = createHash('sha256').update(JSON.stringify([context.containerfile, otherInputs]));
  for (const { name, type, mode, content } of context.entries) {
    hash.update(JSON.stringify([name, type, mode, content.length])).update(content);
  }
  return hash.digest('hex').slice(0, 16);
}

/** The tar archive that an engine builds from. */
export async function packContext(context: BuildContext): Promise<Buffer> {
  const archive = (await import('tar-stream')).pack();
  archive.entry({ name: 'Containerfile' }, context.containerfile);
  for (const { content, ...header } of context.entries) {
    if (header.type === 'file') archive.entry(header, content);
    else archive.entry({ ...header, linkname: content.toString() }, '');
  }
  archive.finalize();
  return buffer(archive);
}
