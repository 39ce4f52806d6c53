import { posix } from 'node:path';
import { splitLines } from '../accounts/problems.ts';
import { parseSettings, type Settings, type SettingSyntax } from '../accounts/settings.ts';
import { UsageError } from '../transport/errors.ts';
import { argumentText, quoteAll } from '../transport/quote.ts';
import type { Host } from './host.ts';
import { below } from './paths.ts';
import { readFiles } from './read-files.ts';

const WRITE = 'umask 022; [ -d "$2" ] || mkdir -p "$2" || exit; [ ! -p "$1" ] || exit; cat >"$1"';

/** An editor for a file of keys and values. Other lines, the mode and the owner stay as they are. */
export class ConfigFile {
  /** The file's path on the host. */
  readonly path: string;
  readonly #host: Host;
  readonly #syntax: SettingSyntax;
  #lastEdit: Promise<unknown> = Promise.resolve();

  constructor(host: Host, path: string, syntax: SettingSyntax) {
    this.path = path;
    this.#host = host;
    this.#syntax = syntax;
  }

  /** The editor for the same file in the tree at `root`. */
  under(root: string): ConfigFile {
    return new ConfigFile(this.#host, below(root, this.path), this.#syntax);
  }

  /** Every setting; none when the file is missing. */
  async all(): Promise<Settings> {
    return parseSettings(this.#syntax, await this.#read(), this.path);
  }

  /** A key's value, or `null` when it is not set. */
  async get(key: string): Promise<string | null> {
    const settings = await this.all();
    return Object.hasOwn(settings, key) ? (settings[key] ?? null) : null;
  }

  /** Sets keys, in place of any earlier lines for them. A missing file is created. */
  async set(values: Readonly<Record<string, string | number>>): Promise<void> {
    if (typeof values !== 'object')
      throw new UsageError('set takes an object, as in set({ UID_MIN: 5000 }).');
    const lines = Object.entries(values).map(([key, value]) => {
      if (/[\r\n]/.test(argumentText(value))) {
        throw new UsageError(`The value of ${key} holds a line break. Write such a file with fs.write.`);
      }
      return this.#syntax.write(key, String(value));
    });
    await this.#edit(Object.keys(values), lines, `set ${quoteAll(lines)}`);
  }

  /** Removes every line that sets one of these keys. */
  async unset(...keys: readonly string[]): Promise<void> {
    await this.#edit(keys, [], `unset ${quoteAll(keys)}`);
  }

  async #read(): Promise<string> {
    const [text] = await readFiles(this.#host, [this.path]);
    return text ?? '';
  }

  #edit(keys: readonly string[], lines: readonly string[], summary: string): Promise<void> {
    const badKey = keys.find((key) => !/^\w+$/.test(key));
    if (badKey !== undefined) {
      throw new UsageError(`${JSON.stringify(badKey)} is not a key: use letters, digits and underscores.`);
    }
    const edit = async (): Promise<void> => {
      const text = await this.#read();
      const input = replaceSettings(this.#syntax, text, keys, lines, this.path);
      if (input === text) return;
      const label = `${this.path}: ${summary}`;
      await this.#host.query(WRITE, [this.path, posix.dirname(this.path)], { input, label });
    };
    // An edit reads and then writes, so two at once would lose one.
    const done = this.#lastEdit.then(edit, edit);
    this.#lastEdit = done;
    return done;
  }
}

/** The text without its lines for `keys`, and with `lines` at the end. Refuses a text it cannot read. */
export function replaceSettings(
  syntax: SettingSyntax,
  text: string,
  keys: readonly string[],
  lines: readonly string[],
  file: string,
): string {
  parseSettings(syntax, text, file);
  const kept = splitLines(text).filter((line) => !keys.includes(syntax.read(line)?.[0] ?? ''));
  return [...kept, ...lines].map((line) => `${line}\n`).join('');
}
