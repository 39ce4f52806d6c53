import { inspect } from 'node:util';

import { UsageError } from '../../common/errors.ts';
import { didYouMean } from '../../common/nearest.ts';

/** Refuses anything but an object with these fields: a misspelt one would silently match everything. */
export function checkFilter(method: string, filter: unknown, fields: readonly string[]): void {
  if (typeof filter !== 'object' || filter === null)
    throw new UsageError(`${method} takes an object with ${fields.join(' or ')}, not ${inspect(filter)}.`);
  const unknown = Object.keys(filter).find((field) => !fields.includes(field));
  if (unknown !== undefined)
    throw new UsageError(`${method} has no field "${unknown}".${didYouMean(unknown, fields)}`);
}
