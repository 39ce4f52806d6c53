import { createHash } from 'node:crypto';

/** A hash that tells contents apart. */
export function digest(content: Buffer | string): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}
