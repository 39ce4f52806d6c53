import { distance } from 'fastest-levenshtein';
import { isAlias, isMap, isNode, isScalar, isSeq, type Node } from 'yaml';

import { UsageError } from '../../transport/errors.ts';
import { QUOTE_IT, type YamlFile } from './yaml-document.ts';

/** A value of a YAML file, which may be absent. Its errors name the file, line and key, and never a value. */
export class Field {
  readonly #file: YamlFile;
  readonly #node: Node | undefined;
  readonly #key: string;
  readonly #offset: number;

  constructor(file: YamlFile, node: unknown = file.document.contents, key: string = '', offset: number = 0) {
    this.#file = file;
    this.#node = isAlias(node) ? node.resolve(file.document) : isNode(node) ? node : undefined;
    this.#key = key;
    this.#offset = offset;
  }

  /** `FILE:LINE` of its key, or of its mapping when it is absent. */
  get place(): string {
    return this.#file.place(this.#offset);
  }

  /** Whether it is there and is not null. */
  get isGiven(): boolean {
    return this.#node !== undefined && !(isScalar(this.#node) && this.#node.value === null);
  }

  /** Whether it holds keys. */
  get isMapping(): boolean {
    return isMap(this.#node);
  }

  /** The error for a problem with it. `problem` follows the key's name. */
  error(problem: string): UsageError {
    return new UsageError(`${this.place}: ${this.#key || 'the file'} ${problem}.`);
  }

  /** Itself, when it is given. */
  required(): this {
    if (!this.isGiven) throw this.error('is missing');
    return this;
  }

  /** A mapping's values by key, with those that `<<` merges in. */
  entries(): Map<string, Field> {
    if (!this.isGiven) return new Map();
    if (!isMap(this.#node)) throw this.error('must hold "key: value" lines, with a space after each colon');
    const entries = new Map<string, Field>();
    for (const { key, value } of this.#node.items) {
      const name = isScalar(key) ? (key.source ?? '') : '';
      const offset = (isNode(key) ? key.range?.[0] : undefined) ?? this.#offset;
      if (name !== '<<') {
        entries.set(name, this.#child(name, value, offset));
        continue;
      }
      for (const source of new Field(this.#file, value, this.#key, offset).list())
        for (const [merged, field] of source.entries()) if (!entries.has(merged)) entries.set(merged, field);
    }
    return entries;
  }

  /** The fields of a mapping. Projects add keys of their own, so only one that looks mistyped is refused. */
  mapping<const Key extends string>(keys: readonly Key[]): Record<Key, Field> {
    const entries = this.entries();
    for (const [name, field] of entries) {
      if (keys.includes(name as Key)) continue;
      const glued = keys.find((key) => name.startsWith(key) && /^[:= ]/.test(name.slice(key.length)));
      if (glued) throw this.#child(glued, null, field.#offset).error('needs a colon and a space after it');
      const meant = keys.find((key) => isNearMiss(name, key));
      if (meant) throw field.error(`is unknown. Write ${meant}`);
    }
    const fields = keys.map((key) => [key, entries.get(key) ?? this.#child(key, null, this.#offset)]);
    return Object.fromEntries(fields) as Record<Key, Field>;
  }

  /** A list's items. A single value counts as a list of one. */
  list(): Field[] {
    if (!isSeq(this.#node)) return this.isGiven ? [this] : [];
    return this.#node.items.map((item, index) => {
      const offset = (isNode(item) ? item.range?.[0] : undefined) ?? this.#offset;
      return new Field(this.#file, item, `${this.#key}[${index}]`, offset);
    });
  }

  /** The text just as it was typed: `007` and `True` stay what they are. */
  verbatim(): string | undefined {
    const node = this.#node;
    if (node === undefined) return undefined;
    if (!isScalar(node)) throw this.error(`must be a single value. ${QUOTE_IT}`);
    if (node.value === null) {
      // Such a value was meant, and YAML took it for a comment or an anchor.
      if (node.source === '' && (node.anchor || /^\S/.test(node.comment ?? '')))
        throw this.error(`is empty. ${QUOTE_IT}`);
      return undefined;
    }
    const text = node.source ?? '';
    if (text.includes('\ufffd')) throw this.error('is not UTF-8. Save the file as UTF-8');
    if (text.includes('\0')) throw this.error('holds a NUL');
    return text;
  }

  /** The text without stray spaces, or `undefined` when there is none. */
  text(): string | undefined {
    return this.verbatim()?.trim() || undefined;
  }

  /** A name, which must be given. */
  word(): string {
    const text = this.required().text() ?? '';
    if (!/^[^\s“”‘’]+$/.test(text)) throw this.error('must be one word, in plain quotes or none');
    return text;
  }

  /** One of `choices`, in any case. The first is the default. */
  choice<const Choice extends string>(choices: readonly Choice[]): Choice {
    const text = this.text()?.toLowerCase() ?? choices[0];
    if (!choices.includes(text as Choice)) throw this.error(`must be one of ${choices.join(', ')}`);
    return text as Choice;
  }

  /** A whole number, quoted or not. */
  integer(least: number, most: number): number | undefined {
    const text = this.text();
    if (text === undefined) return undefined;
    const value = /^\d+(\.0+)?$/.test(text) ? Number(text) : Number.NaN;
    if (!(value >= least && value <= most))
      throw this.error(`must be a whole number from ${least} to ${most}`);
    return value;
  }

  /** Whether it spells a boolean. */
  get isBoolean(): boolean {
    return /^(true|yes|on|1|false|no|off|0)$/i.test(this.text() ?? '');
  }

  /** A boolean in any of its usual spellings. */
  boolean(): boolean | undefined {
    const text = this.text();
    if (text === undefined) return undefined;
    if (!this.isBoolean) throw this.error('must be true or false');
    return /^(true|yes|on|1)$/i.test(text);
  }

  /** A mapping as plain data, with YAML's own types. */
  data(): Record<string, unknown> {
    if (this.entries().size === 0) return {};
    try {
      return this.#node?.toJS(this.#file.document) as Record<string, unknown>;
    } catch {
      throw this.error('has too many aliases, or merges something that is no mapping');
    }
  }

  #child(name: string, node: unknown, offset: number): Field {
    return new Field(this.#file, node, this.#key === '' ? name : `${this.#key}.${name}`, offset);
  }
}

function isNearMiss(typed: string, key: string): boolean {
  const [one = '', other = ''] = [typed, key].map((text) => text.toLowerCase().replace(/[-_\s]/g, ''));
  const letters = (text: string): string => text.split('').sort().join('');
  const edits = distance(one.slice(0, 100), other);
  const allowed = other.length > 6 ? 2 : other.length > 2 ? 1 : 0;
  return edits <= allowed || (edits === 2 && letters(one) === letters(other));
}
