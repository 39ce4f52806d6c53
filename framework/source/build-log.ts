import { stripVTControlCharacters } from 'node:util';
import { pathInTree, type SourceFiles } from './tree.ts';

const SHOWN_LINES = 40;
const LONGEST_LINE = 400;
const ERROR = /\berror: |undefined reference|multiple definition|No rule to make target/i;
const CHATTER = /^ {2}[A-Z]+ {2,}\S+$|^checking |^make.*(Waiting for unfinished|Nothing to be done)/;

/** The message for a tree that does not build. */
export function describeBuildFailure(source: string, output: readonly string[]): string {
  return `Building shadow from ${source} failed:\n${excerptOf(output)}`;
}

/** Whether a message is of that kind, and so blames the tree rather than the engine or an image. */
export function isBuildFailure(message: string): boolean {
  return /^Building shadow from .* failed:\n/.test(message);
}

/** The part of a failed build's output that says why: from just before the first error, else its end. */
export function excerptOf(output: readonly string[]): string {
  const lines = output
    .map((line) => stripVTControlCharacters(line).slice(0, LONGEST_LINE))
    .filter((line) => !CHATTER.test(line));
  const first = lines.findIndex((line) => ERROR.test(line));
  if (first === -1) return lines.slice(-SHOWN_LINES).join('\n');

  // The compiler names the function and the including files above the error.
  let start = first;
  while (/(: [Ii]n function |^In file included from |^\s+from )/.test(lines[start - 1] ?? '')) start--;
  const more = lines.length - start - SHOWN_LINES;
  const note = more > 0 ? [`(${more} more lines; --verbose shows them)`] : [];
  return [...lines.slice(start, start + SHOWN_LINES), ...note].join('\n');
}

/** The compiler's warnings about the tree's files, each once, with the lines of code that it quotes. */
export function warningsIn(output: readonly string[], files: SourceFiles): string[] {
  const warnings = new Map<string, string>();
  let folder = '';
  for (const [index, line] of output.entries()) {
    folder = /^Making all in (\S+)$/.exec(line)?.[1] ?? folder;
    const [, file, rest] = /^(\S+?)(:\d+(?::\d+)?: warning: .*)/.exec(line) ?? [];
    const path = file === undefined ? '' : pathInTree(folder, file);
    if (!files.has(path)) continue;
    let end = index + 1;
    while (/^ +\d* \|/.test(output[end] ?? '')) end++;
    const lines = [`${path}${rest}`, ...output.slice(index + 1, end)];
    warnings.set(`${path}${rest}`, lines.map((each) => each.slice(0, LONGEST_LINE)).join('\n'));
  }
  return [...warnings.values()];
}

/** Warnings as one message, which shows only the first `most`. */
export function describeWarnings(warnings: readonly string[], most: number): string {
  const more = warnings.length > most ? [`(${warnings.length - most} more; --verbose shows them)`] : [];
  const count = warnings.length === 1 ? 'a warning' : `${warnings.length} warnings`;
  return [`The compiler gave ${count}:`, ...warnings.slice(0, most), ...more].join('\n');
}
