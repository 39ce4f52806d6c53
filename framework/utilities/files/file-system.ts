import { readFile, stat, writeFile } from 'node:fs/promises';
import { posix } from 'node:path';
import { decode, encode } from '../../transport/bytes.ts';
import type { CommandResult } from '../../transport/command.ts';
import { UsageError } from '../../common/errors.ts';
import { quoteAll } from '../../transport/quote.ts';
import { loadScript } from '../../common/script.ts';
import { type FileStat, parseStat, STAT_FORMAT } from './file-stat.ts';
import type { Host } from '../host.ts';
import { absolute } from './paths.ts';
import { readHostTree, readLocalTree, writeLocalTree } from './tree.ts';

/** The mode and owner to give a file or folder. */
export interface FileOptions {
  /** The permission bits, such as `0o640`. */
  readonly mode?: number;
  /** `user`, `user:group` or `:group`, by name or ID. */
  readonly owner?: string;
}

const MAX_FILE_BYTES = 100_000_000;
// Data for the long-lived shell is written as shell text, so more than this goes on a channel of its own.
const MAX_QUERY_INPUT = 64 * 1024;
const PRESENT = '[ -e "$1" ] || [ -L "$1" ]';

/** A host's files, as root. Any name and any content is safe, and every change is undone after the test. */
export class FileSystem {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
  }

  /** The content of a regular file of up to 100 MB, as text. */
  read(path: string): Promise<string>;
  /** The content of a regular file of up to 100 MB, as bytes. */
  read(path: string, as: 'bytes'): Promise<Buffer>;
  async read(path: string, as?: 'bytes'): Promise<string | Buffer> {
    const result = await this.#look('read', script('read-file.sh'), path);
    return as === 'bytes' ? result.stdoutBytes : result.stdout;
  }

  /** Creates a file or replaces its content, with up to 100 MB. Its folder must exist. */
  async write(path: string, data: string | Uint8Array, options: FileOptions = {}): Promise<void> {
    await this.#put('write', path, data, options);
  }

  /** Adds to the end of a file, and creates it when it is missing. */
  async append(path: string, data: string | Uint8Array): Promise<void> {
    await this.#put('append', path, data, {});
  }

  /** Whether anything has this name, even a dangling symbolic link. */
  async exists(path: string): Promise<boolean> {
    const { stdout } = await this.#look('exists', `if ${PRESENT}; then echo yes; fi`, path);
    return stdout !== '';
  }

  /** Type, mode, owner and more, or `null` when the path does not exist. A link is not followed. */
  async stat(path: string): Promise<FileStat | null> {
    const statScript = `${PRESENT} || exit 0; exec stat -c ${STAT_FORMAT} "$1"`;
    const { stdout } = await this.#look('stat', statScript, path);
    return stdout === '' ? null : parseStat(stdout);
  }

  /** The names in a folder, hidden ones included, sorted. */
  async list(path: string): Promise<string[]> {
    const { stdout } = await this.#look('list', script('list-folder.sh'), path);
    return stdout.split('\0').slice(0, -1).sort();
  }

  /** The target of a symbolic link, as it is stored. */
  async readlink(path: string): Promise<string> {
    const linkScript = '[ -L "$1" ] || { echo "not a symbolic link" >&2; exit 1; }; exec readlink "$1"';
    return (await this.#query('readlink', linkScript, [absolute(path)])).stdout.slice(0, -1);
  }

  /** Creates an empty file, or updates the times of one that exists. */
  async touch(path: string): Promise<void> {
    await this.#change('touch', 'exec touch "$1"', path);
  }

  /** Creates a folder and its missing parents. The options apply to the folder itself. */
  async mkdir(path: string, options: FileOptions = {}): Promise<void> {
    await this.#change('mkdir', script('put-file.sh'), path, 'mkdir', ...attributes(options));
  }

  /** Removes a path and everything below it. A missing path is no error. */
  async rm(path: string): Promise<void> {
    if (posix.normalize(absolute(path)) === '/') throw new UsageError('fs.rm refuses to remove "/".');
    await this.#change('rm', 'exec rm -rf "$1"', path);
  }

  /** Sets the permission bits to exactly `mode`. */
  async chmod(path: string, mode: number): Promise<void> {
    await this.#change('chmod', 'exec chmod "$2" "$1"', path, octal(mode));
  }

  /** Sets the owner: `user`, `user:group` or `:group`, by name or ID. A link is not followed. */
  async chown(path: string, owner: string, options: { readonly recursive?: boolean } = {}): Promise<void> {
    await this.#change('chown', `exec chown -h${options.recursive ? 'R' : ''} -- "$2" "$1"`, path, owner);
  }

  /** Copies a file or a tree with its modes, owners and links, as `cp -a` does. */
  async copy(from: string, to: string): Promise<void> {
    const paths = [absolute(from), absolute(to)];
    await this.#host.willChange(absolute(to));
    await this.#query('copy', 'exec cp -a "$1" "$2"', paths);
  }

  /** Makes `path` a symbolic link to `target`, which need not exist. */
  async symlink(target: string, path: string): Promise<void> {
    await this.#change('symlink', 'exec ln -sT -- "$2" "$1"', path, target);
  }

  /**
   * Copies a file or folder of this machine to the host, with its modes and the links inside it. A folder is
   * merged into one that exists. `mode` applies to `remote` itself, and `owner` to everything that is copied.
   */
  async upload(local: string, remote: string, options: FileOptions = {}): Promise<void> {
    const source = await stat(encode(local));
    if (source.isDirectory()) return this.#uploadFolder(local, absolute(remote), options);
    if (!source.isFile())
      throw new UsageError(`fs.upload takes a file or a folder, and ${local} is neither.`);
    checkSize(local, source.size);
    await this.write(remote, await readFile(encode(local)), { mode: source.mode & 0o777, ...options });
  }

  /**
   * Copies a file or folder of the host to this machine. A folder keeps its modes and the links inside it,
   * and is merged into one that exists.
   */
  async download(remote: string, local: string): Promise<void> {
    const path = absolute(remote);
    if (!(await this.#isFolder(path))) return writeFile(encode(local), await this.read(path, 'bytes'));
    await writeLocalTree(local, await readHostTree(this.#host, path, label('download', [path])));
  }

  async #uploadFolder(local: string, remote: string, options: FileOptions): Promise<void> {
    const [top, ...below] = await readLocalTree(local);
    // A folder that exists, such as /etc, must not take the mode of the local one.
    await this.mkdir(remote, (await this.#isFolder(remote)) ? options : { mode: top?.mode, ...options });
    for (const { path, kind, mode, content } of below) {
      const target = `${remote.replace(/\/+$/, '')}${path.slice(1)}`;
      const args = [target, kind, ...attributes({ owner: options.owner, mode })];
      await this.#host.query(
        script('put-tree-entry.sh'),
        kind === 'link' ? [...args, decode(content)] : args,
        {
          label: label('upload', args),
          input: kind === 'file' ? content : undefined,
        },
      );
    }
  }

  async #isFolder(path: string): Promise<boolean> {
    return (await this.#host.query('[ ! -d "$1" ] || echo yes', [path])).stdout !== '';
  }

  async #put(action: string, path: string, data: string | Uint8Array, options: FileOptions): Promise<void> {
    if (typeof data !== 'string' && !(data instanceof Uint8Array)) {
      throw new UsageError(`fs.${action} takes a string or bytes, not ${typeof data}.`);
    }
    const input = encode(data);
    checkSize(path, input.length);
    const [owner, mode] = attributes(options);
    const args = [absolute(path), action, owner, mode];
    await this.#host.willChange(absolute(path));
    if (input.length > MAX_QUERY_INPUT) {
      await this.#host.exec(['sh', '-c', script('put-file.sh'), `fs.${action}`, ...args], { input });
    } else {
      const shortcut = owner === '' ? ['put', absolute(path), action, mode, input] : undefined;
      await this.#host.query(script('put-file.sh'), args, { label: label(action, args), input, shortcut });
    }
  }

  async #change(action: string, text: string, path: string, ...args: string[]): Promise<void> {
    await this.#host.willChange(absolute(path));
    await this.#query(action, text, [absolute(path), ...args]);
  }

  #look(action: 'read' | 'exists' | 'stat' | 'list', text: string, path: string): Promise<CommandResult> {
    const args = [absolute(path)];
    return this.#host.query(text, args, { label: label(action, args), shortcut: [action, ...args] });
  }

  #query(action: string, text: string, args: readonly string[]): Promise<CommandResult> {
    return this.#host.query(text, args, { label: label(action, args) });
  }
}

function script(name: string): string {
  return loadScript(import.meta.url, name);
}

function label(action: string, args: readonly string[]): string {
  return `fs.${action} ${quoteAll(args.filter((arg) => arg !== '' && arg !== action))}`;
}

function attributes({ owner, mode }: FileOptions): [owner: string, mode: string] {
  return [owner ?? '', mode === undefined ? '' : octal(mode)];
}

function octal(mode: number): string {
  if (!Number.isInteger(mode) || mode < 0 || mode > 0o7777) {
    throw new UsageError(`A mode is a number from 0 to 0o7777, such as 0o640, not ${JSON.stringify(mode)}.`);
  }
  // With fewer than five digits, GNU chmod leaves a folder's setgid bit alone.
  return mode.toString(8).padStart(5, '0');
}

function checkSize(path: string, bytes: number): void {
  if (bytes > MAX_FILE_BYTES) {
    throw new UsageError(`${path} would take ${bytes} bytes, and the limit is 100 MB. Make it on the host.`);
  }
}
