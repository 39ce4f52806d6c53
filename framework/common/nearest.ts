import { distance } from 'fastest-levenshtein';

/** The valid value that is the fewest edits away, or `undefined` when there are none. */
export function nearest(value: string, valid: readonly string[]): string | undefined {
  const wanted = value.slice(0, 200).toLowerCase();
  const cost = (candidate: string): number =>
    // An abbreviation is many edits from its word, and still clearly means it.
    wanted.length > 2 && candidate.toLowerCase().startsWith(wanted)
      ? 1 - 1 / (1 + candidate.length - wanted.length)
      : distance(wanted, candidate.toLowerCase());
  return valid.toSorted((one, other) => cost(one) - cost(other))[0];
}

/** The end of an error message, with a leading space, that suggests the nearest valid value. */
export function didYouMean(value: string, valid: readonly string[]): string {
  const suggestion = nearest(value, valid);
  return suggestion === undefined ? '' : ` Did you mean ${suggestion}?`;
}
