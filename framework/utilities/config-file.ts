import { posix } from 'node:path';
import type { Settings, SettingSyntax } from '../accounts/settings.ts';
import { UsageError } from '../common/errors.ts';
import { argumentText, quoteAll } from '../transport/quote.ts';
import { type Layers, planEdit, settingsOf } from './config-layers.ts';
import type { Host } from './host.ts';
import { below } from './files/paths.ts';
import { readFiles } from './files/read-files.ts';

const WRITE = 'umask 022; [ -d "$2" ] || mkdir -p "$2" || exit; [ ! -p "$1" ] || exit; cat >"$1"';

/** Reads the files that a program takes in place of one, in the tree at `root`; `null` when it takes just that. */
export type LayerReader = (root: string) => Promise<Layers | null>;

/**
 * An editor for a file of keys and values. Other lines, the mode and the owner stay as they are.
 * Where the program also reads a vendor's file and drop-ins, it gives and changes what is in force.
 */
export class ConfigFile {
  /** The file's path on the host. */
  readonly path: string;
  readonly #host: Host;
  readonly #syntax: SettingSyntax;
  readonly #readLayers: LayerReader | undefined;
  #lastEdit: Promise<unknown> = Promise.resolve();

  constructor(host: Host, path: string, syntax: SettingSyntax, readLayers?: LayerReader) {
    this.path = path;
    this.#host = host;
    this.#syntax = syntax;
    this.#readLayers = readLayers;
  }

  /** The editor for the same file in the tree at `root`. */
  under(root: string): ConfigFile {
    const read = this.#readLayers;
    const readBelow: LayerReader | undefined = read && ((inner) => read(below(inner, root)));
    return new ConfigFile(this.#host, below(root, this.path), this.#syntax, readBelow);
  }

  /** Every setting; none when the file is missing. */
  async all(): Promise<Settings> {
    return settingsOf(await this.#read());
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

  async #read(): Promise<Layers> {
    const layers = await this.#readLayers?.('/');
    if (layers) return layers;
    const [text] = await readFiles(this.#host, [this.path]);
    return { syntax: this.#syntax, files: [{ source: this.path, target: this.path, text: text ?? '' }] };
  }

  #edit(keys: readonly string[], lines: readonly string[], summary: string): Promise<void> {
    const badKey = keys.find((key) => !/^\w+$/.test(key));
    if (badKey !== undefined) {
      throw new UsageError(`${JSON.stringify(badKey)} is not a key: use letters, digits and underscores.`);
    }
    const edit = async (): Promise<void> => {
      for (const [path, input] of planEdit(await this.#read(), keys, lines)) {
        await this.#host.query(WRITE, [path, posix.dirname(path)], { input, label: `${path}: ${summary}` });
      }
    };
    // An edit reads and then writes, so two at once would lose one.
    const done = this.#lastEdit.then(edit, edit);
    this.#lastEdit = done;
    return done;
  }
}
