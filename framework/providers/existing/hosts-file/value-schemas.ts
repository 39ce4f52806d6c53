import { distance } from 'fastest-levenshtein';
import { z } from 'zod';

import { QUOTE_IT } from './yaml-document.ts';
import { MISREAD, type Path } from './yaml-values.ts';

// These schemas take what `YamlValues.asTyped` gives. Each message follows the name of its key.
const NO_MAPPING = 'must hold "key: value" lines, with a space after each colon';
const NO_WORD = 'must be one word, in plain quotes or none';

/** The spellings of a boolean. */
export const BOOLEAN: RegExp = /^(true|yes|on|1|false|no|off|0)$/i;

/** Text just as it was typed. */
export const verbatim: z.ZodType<string | undefined> = z
  .string({
    error: ({ input }) => `${input === MISREAD ? 'is empty' : 'must be a single value'}. ${QUOTE_IT}`,
  })
  .refine((typed) => !typed.includes('\ufffd'), 'is not UTF-8. Save the file as UTF-8')
  .refine((typed) => !typed.includes('\0'), 'holds a NUL')
  .optional();

/** Text without stray spaces, or `undefined` when there is none. */
export const text: z.ZodType<string | undefined> = verbatim.transform((typed) => typed?.trim() || undefined);

/** A name, which must be given. */
export const word: z.ZodType<string> = required(text.pipe(z.string(NO_WORD).regex(/^[^\s“”‘’]+$/, NO_WORD)));

/** A boolean in any of its usual spellings. */
export const boolean: z.ZodType<boolean | undefined> = text.pipe(
  z
    .stringbool({
      truthy: ['true', 'yes', 'on', '1'],
      falsy: ['false', 'no', 'off', '0'],
      error: 'must be true or false',
    })
    .optional(),
);

/** A mapping with any keys. One that is absent is empty. */
export const anyMapping: z.ZodType<Record<string, unknown>> = z.preprocess(
  (value) => (isGiven(value) ? value : {}),
  z.record(z.string(), z.unknown(), NO_MAPPING),
);

/** Whether a key has a value. */
export function isGiven(value: unknown): boolean {
  return value !== undefined && value !== MISREAD;
}

/** Whether a value holds keys. */
export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && !Array.isArray(value);
}

/** Reports a problem from a transform. `path` starts at the value that is being checked. */
export function refuse(context: z.RefinementCtx, path: Path, message: string): never {
  context.addIssue({ code: 'custom', path: [...path], message });
  return z.NEVER;
}

/** A value that must be given. */
export function required<T>(schema: z.ZodType<T>): z.ZodType<T> {
  return z.unknown().refine(isGiven, 'is missing').pipe(schema);
}

/** A value that may be left out. */
export function optional<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  return z.preprocess((value) => (isGiven(value) ? value : undefined), schema.optional());
}

/** A list. A single value counts as a list of one. */
export function list<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => (isGiven(value) ? [value].flat() : []), z.array(item));
}

/** One of `choices`, in any case. The first is the default. */
export function choice<const Choice extends string>(choices: readonly Choice[]): z.ZodType<Choice> {
  const chosen = text.transform((typed) => typed?.toLowerCase() ?? choices[0]);
  return chosen.pipe(z.enum(choices, `must be one of ${choices.join(', ')}`));
}

/** A whole number, quoted or not. */
export function integer(least: number, most: number, usual: number): z.ZodType<number> {
  const error = `must be a whole number from ${least} to ${most}`;
  const digits = z.string().regex(/^\d+(\.0+)?$/, error);
  return text.pipe(
    digits.transform(Number).pipe(z.number(error).min(least, error).max(most, error)).default(usual),
  );
}

/** A mapping with these keys. Projects add keys of their own, so only one that looks mistyped is refused. */
export function knownKeys(keys: readonly string[]): z.ZodType<Record<string, unknown>> {
  return anyMapping.transform((entries, context) => {
    for (const name of Object.keys(entries).filter((one) => !keys.includes(one))) {
      if (name === '<<' && isGiven(entries[name])) return refuse(context, [name], NO_MAPPING);
      // Such a name may hold a password, so the message shows only its start.
      const shown = keys.find((key) => name.startsWith(key) && /^[:= ]/.test(name.slice(key.length)));
      const message = 'needs a colon and a space after it';
      if (shown) context.addIssue({ code: 'custom', path: [name], message, params: { shown } });
      const meant = shown ? undefined : keys.find((key) => isNearMiss(name, key));
      if (meant) refuse(context, [name], `is unknown. Write ${meant}`);
    }
    return Object.fromEntries(keys.map((key) => [key, entries[key]]));
  });
}

/** A mapping whose values have these schemas. */
export function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  return knownKeys(Object.keys(shape)).pipe(
    z.object(shape) as z.ZodType<z.output<z.ZodObject<Shape>>, Record<string, unknown>>,
  );
}

function isNearMiss(typed: string, key: string): boolean {
  const [one = '', other = ''] = [typed, key].map((name) => name.toLowerCase().replace(/[-_\s]/g, ''));
  const letters = (name: string): string => name.split('').sort().join('');
  const edits = distance(one.slice(0, 100), other);
  const allowed = other.length > 6 ? 2 : other.length > 2 ? 1 : 0;
  // Two letters that have changed places count as two edits.
  return edits <= allowed || (edits === 2 && letters(one) === letters(other));
}
