import { type AccountFile, type Entries, MAX_ID } from './entries.ts';

interface FieldType<Value> {
  /** The field's value, or `undefined` when the text is not what `expected` describes. */
  read(text: string): Value | undefined;
  readonly expected: string;
}

function integer(pattern: RegExp, max: number, expected: string): FieldType<number> {
  return {
    expected,
    // Adding 0 turns "-0" into plain zero.
    read: (text) => (pattern.test(text) && Math.abs(Number(text)) <= max ? Number(text) + 0 : undefined),
  };
}

const text: FieldType<string> = { read: (value) => value, expected: 'text' };
const name: FieldType<string> = { read: (value) => value || undefined, expected: 'a name' };
const list: FieldType<string[]> = { read: (value) => (value ? value.split(',') : []), expected: 'a list' };
const id = integer(/^\d+$/, MAX_ID, `a number from 0 to ${MAX_ID}`);
// Wider than an ID, so that a range which shadow should have refused still shows as an entry.
const size = integer(/^\d+$/, Number.MAX_SAFE_INTEGER, 'a whole number below 2^53');
const signed = integer(/^-?\d+$/, Number.MAX_SAFE_INTEGER, 'empty or a whole number below 2^53');
const days: FieldType<number | null> = { ...signed, read: (value) => (value ? signed.read(value) : null) };

type Layout<Entry> = { readonly [Field in keyof Entry]: FieldType<Entry[Field]> };

const LAYOUTS: { readonly [File in AccountFile]: Layout<Entries[File]> } = {
  passwd: { name, password: text, uid: id, gid: id, gecos: text, home: text, shell: text },
  shadow: {
    name,
    password: text,
    lastChange: days,
    minDays: days,
    maxDays: days,
    warnDays: days,
    inactiveDays: days,
    expire: days,
    reserved: days,
  },
  group: { name, password: text, gid: id, members: list },
  gshadow: { name, password: text, admins: list, members: list },
  subuid: { owner: name, start: size, count: size },
  subgid: { owner: name, start: size, count: size },
};

/** A reader of one file's lines. It gives the entry, or the reason why the line is none. */
export function entryReader<File extends AccountFile>(file: File): (line: string) => Entries[File] | string {
  const layout: [string, FieldType<unknown>][] = Object.entries(LAYOUTS[file]);
  return (line) => {
    const values = line.split(':');
    if (values.length !== layout.length) {
      return `expected ${layout.length} fields separated by ":", found ${values.length}`;
    }
    const entry: Record<string, unknown> = {};
    for (const [index, [field, type]] of layout.entries()) {
      const value = values[index] ?? '';
      entry[field] = type.read(value);
      if (entry[field] === undefined) {
        return `${field} must be ${type.expected}, not ${JSON.stringify(value.slice(0, 40))}`;
      }
    }
    return entry as unknown as Entries[File];
  };
}

/** The line that stands for an entry, without its newline. Fields are written as they are, unchecked. */
export function formatEntry<File extends AccountFile>(file: File, entry: Entries[File]): string {
  const fields = Object.keys(LAYOUTS[file]) as (keyof Entries[File])[];
  return fields.map((field) => String(entry[field] ?? '')).join(':');
}
