import { inspect } from 'node:util';

import * as z from 'zod';

import { UsageError } from './errors.ts';
import { didYouMean } from './nearest.ts';

/** What a schema says about a value that it refuses. */
export interface Complaint {
  /** Gives the message. */
  readonly error: (issue: { readonly input?: unknown }) => string;
}

/** Returns the value as the schema reads it, or throws its first complaint as a `UsageError`. */
export function validate<T>(schema: z.ZodType<T>, value: unknown, prefix: string = ''): T {
  const { success, data, error } = schema.safeParse(value);
  if (success) return data;
  // A misspelt key also makes the right one missing, and the misspelling is the better news.
  const issue = error.issues.find(({ code }) => code === 'unrecognized_keys') ?? error.issues[0];
  throw new UsageError(`${prefix}${issue?.message}`);
}

/** A complaint that states the rule and then the value, as in "tier must be a number, not 'x'." */
export function rule(text: string): Complaint {
  return { error: ({ input }) => `${text}, not ${inspect(input)}.` };
}

/** One of a few values. The complaint suggests the nearest. */
export function choice<const T extends string | number>(name: string, valid: readonly T[]): z.ZodType<T> {
  const { error } = rule(`${name} must be one of ${valid.join(', ')}`);
  return z.literal(valid, {
    error: (issue) => error(issue) + didYouMean(String(issue.input), valid.map(String)),
  });
}

/** An object that has no other keys. `keyIs` names a key in "x is not a …", and `form` is the rule for the whole. */
export function record<Shape extends z.ZodRawShape>(
  shape: Shape,
  { keyIs, form }: { readonly keyIs: string; readonly form: string },
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error(issue) {
      if (issue.code !== 'unrecognized_keys') return rule(form).error(issue);
      const [key = ''] = issue.keys;
      return `${key} is not ${keyIs}.${didYouMean(key, Object.keys(shape))}`;
    },
  });
}

/** One item or a list of them, read as a list. An absent value is an empty list. */
export function oneOrMany<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => (value === undefined ? [] : [value].flat()), z.array(item)).prefault([]);
}
