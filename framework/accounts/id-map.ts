import { ParseError, splitLines } from './problems.ts';

/** A line of /proc/PID/uid_map or gid_map. */
export interface IdMapping {
  /** The first ID inside the user namespace. */
  readonly inside: number;
  /** The ID that it stands for outside. */
  readonly outside: number;
  /** How many IDs are mapped. */
  readonly count: number;
}

/** The lines of a uid_map or gid_map. A bad line throws a `ParseError` that names `file`. */
export function parseIdMap(content: string, file: string = 'uid_map'): IdMapping[] {
  return splitLines(content).flatMap((text, index) => {
    if (text.trim() === '') return [];
    const fields = /^(\d+)\s+(\d+)\s+(\d+)$/.exec(text.trim())?.slice(1).map(Number);
    if (!fields || fields.some((field) => field >= 2 ** 32)) {
      throw new ParseError({ file, line: index + 1, text, reason: 'expected three numbers below 2^32' });
    }
    const [inside = 0, outside = 0, count = 0] = fields;
    return [{ inside, outside, count }];
  });
}

/** The ID outside a namespace that an ID inside stands for, or `null` when it is not mapped. */
export function idOutside(map: readonly IdMapping[], id: number): number | null {
  const line = map.find(({ inside, count }) => id >= inside && id < inside + count);
  return line ? line.outside + id - line.inside : null;
}

/** The ID inside a namespace that an ID outside appears as, or `null` when it is not mapped. */
export function idInside(map: readonly IdMapping[], id: number): number | null {
  const reversed = map.map(({ inside, outside, count }) => ({ inside: outside, outside: inside, count }));
  return idOutside(reversed, id);
}
