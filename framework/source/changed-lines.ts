import { diffArrays } from 'diff';

import type { SourceFiles } from './tree.ts';

/** The lines that `after` has added or changed: for each file, their text by their number. */
export function changedLines(before: SourceFiles, after: SourceFiles): Map<string, Map<number, string>> {
  const files = new Map<string, Map<number, string>>();
  for (const [path, content] of after) {
    const earlier = before.get(path);
    if (earlier?.equals(content)) continue;
    const lines = new Map<number, string>();
    let number = 0;
    for (const { added, removed, value } of diffArrays(linesOf(earlier), linesOf(content))) {
      if (removed) continue;
      if (added) for (const [offset, text] of value.entries()) lines.set(number + offset + 1, text);
      number += value.length;
    }
    files.set(path, lines);
  }
  return files;
}

function linesOf(content: Buffer | undefined): string[] {
  return content?.toString().split('\n') ?? [];
}
