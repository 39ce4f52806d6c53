import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fullName } from '../../../framework/reports/result.ts';
import { writeFiles } from './project.ts';
import type { Finished } from './shadow-test.ts';

/** Puts a line of C before the first line of a file that holds `before`, and gives its place as `FILE:LINE`. */
export function plant(tree: string, path: string, before: string, code: string): string {
  const lines = readFileSync(join(tree, path), 'utf8').split('\n');
  const index = lines.findIndex((line) => line.includes(before));
  if (index === -1) throw new Error(`${path} has no line with ${before}`);
  writeFiles(tree, { [path]: lines.toSpliced(index, 0, code).join('\n') });
  return `${path}:${index + 1}`;
}

/** The messages with which a test of a run failed. */
export function failuresOf({ tests }: Finished, name: string): string[] {
  return tests
    .filter((test) => fullName(test) === name)
    .flatMap(({ failures }) => failures.map(({ message }) => message));
}
