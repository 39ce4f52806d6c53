import { decode } from '../transport/bytes.ts';
import { quoteAll } from '../transport/quote.ts';

/** Extended attributes, ACLs and capabilities among them: values in hex, by name, by path. */
export type Attributes = ReadonlyMap<string, ReadonlyMap<string, string>>;

/** Prints the attributes of the paths that follow. */
export const DUMP_ATTRIBUTES: string = 'getfattr --absolute-names -h -d -m - -e hex --';

/** Reads what `DUMP_ATTRIBUTES` printed. */
export function parseAttributes(output: Buffer): Attributes {
  const byPath = new Map<string, Map<string, string>>();
  let current = new Map<string, string>();
  for (const line of output.toString('latin1').split('\n')) {
    const [, path] = /^# file: (.*)$/s.exec(line) ?? [];
    const [, name, value = '0x'] = /^([^#=][^=]*)(?:=(.*))?$/.exec(line) ?? [];
    if (path !== undefined) byPath.set(fromOctalEscapes(path), (current = new Map()));
    else if (name !== undefined) current.set(fromOctalEscapes(name), value);
  }
  return byPath;
}

/** The commands that give `paths` their expected attributes. */
export function repairAttributes(
  paths: readonly string[],
  expected: Attributes,
  found: Attributes,
): string[] {
  return paths.flatMap((path) => {
    const wanted = expected.get(path) ?? new Map<string, string>();
    const present = found.get(path) ?? new Map<string, string>();
    const removals = [...present.keys()].filter((name) => !wanted.has(name)).map((name) => ['-x', name]);
    const settings = [...wanted]
      .filter(([name, value]) => present.get(name) !== value)
      .map(([name, value]) => ['-n', name, '-v', value]);
    return [...removals, ...settings].map((edit) => quoteAll(['setfattr', '-h', ...edit, '--', path]));
  });
}

/** A name as getfattr and /proc/self/mounts write it, given with one character for each byte. */
export function fromOctalEscapes(text: string): string {
  const bytes = text.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  return decode(Buffer.from(bytes, 'latin1'));
}
