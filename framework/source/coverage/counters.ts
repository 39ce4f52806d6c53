import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packFiles, unpackFiles } from '../archive.ts';

/**
 * Adds up the counters that containers have handed in, and returns an archive with a file for each
 * program. Null when no container has handed in any.
 */
export async function sumCounters(folder: string): Promise<Buffer | null> {
  const sums = new Map<string, BigUint64Array>();
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.tar'))) {
    for (const [program, bytes] of await unpackFiles(readFileSync(join(folder, name)))) {
      const counters = new BigUint64Array(new Uint8Array(bytes).buffer);
      const sum = sums.get(program);
      sums.set(program, sum?.map((count, index) => count + (counters[index] ?? 0n)) ?? counters);
    }
  }
  return sums.size === 0
    ? null
    : packFiles([...sums].map(([program, sum]) => [program, Buffer.from(sum.buffer)]));
}

/** How many containers went without handing in their counters. */
export function lostContainers(folder: string): number {
  return readdirSync(folder).filter((name) => !name.endsWith('.tar')).length;
}
