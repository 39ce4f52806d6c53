import type { KnownBug } from 'shadow-test-framework';

/** A bug that docs/findings describes. `versions` is `'*'` when every release has it. */
export function finding(
  slug: string,
  versions: string,
  more: Omit<KnownBug, 'ticket' | 'versions'>,
): KnownBug {
  return { ticket: `finding#${slug}`, versions, ...more };
}
