import { stripVTControlCharacters } from 'node:util';

const SHOWN_LINES = 40;
const LONGEST_LINE = 400;
const ERROR = /\berror: |undefined reference|multiple definition|No rule to make target/i;
const CHATTER = /^ {2}[A-Z]+ {2,}\S+$|^checking |^make.*(Waiting for unfinished|Nothing to be done)/;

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
