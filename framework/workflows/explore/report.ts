import { firstAndLastLines, indent, plural, printable } from '../../reports/text.ts';
import type { FileCounts } from '../../source/coverage/gcov.ts';
import type { Cause } from './causes.ts';
import type { Prepared } from './prepare.ts';
import type { Finding, Search } from './search.ts';
import { lineOf, type Step } from './step.ts';

const SHOWN_LINES = 16;
const SHOWN_LIKES = 6;
const LONGEST_LINE = 240;
const LABELS = {
  crash: 'CRASH',
  hang: 'HANG',
  rule: 'BROKEN RULE',
  status: 'CHANGED',
  output: 'CHANGED',
  file: 'CHANGED',
};

/** A cause in one line. */
export function headline({ finding, title, file }: Cause): string {
  return `${file === null ? 'Accepted' : LABELS[finding.kind]}: ${title}`;
}

/** Each changed line with code, as `FILE:LINE: TEXT`, and whether any program has run it. */
export function reachOf(changed: Prepared['changed'], counts: readonly FileCounts[]): Map<string, boolean> {
  const reach = new Map<string, boolean>();
  for (const { path, lines } of counts) {
    for (const { line, count } of lines) {
      const text = changed.get(path)?.get(line);
      const place = `${path}:${line}: ${text?.trim()}`;
      if (text !== undefined) reach.set(place, count > 0 || reach.get(place) === true);
    }
  }
  return reach;
}

/** The other commands of a cause, with the shortest first. One that was meant may have led to one that was not. */
function likesOf({ finding, others }: Cause): string[] {
  const lastLine = ({ steps }: Finding): string => lineOf(steps.at(-1) as Step);
  const lines = new Set([...finding.likes, ...others.flatMap((other) => [lastLine(other), ...other.likes])]);
  lines.delete(lastLine(finding));
  return [...lines].toSorted((one, other) => one.length - other.length);
}

/** What a run has found. With `isWhole`, no list is cut short. */
export function renderReport(
  causes: readonly Cause[],
  { rewordings, counts }: Pick<Search, 'rewordings' | 'counts'>,
  reach: ReadonlyMap<string, boolean>,
  isWhole: boolean,
): string {
  const block = (title: string, lines: readonly string[]): string[] => {
    const text = lines
      .map((line) => (isWhole || line.length <= LONGEST_LINE ? line : `${line.slice(0, LONGEST_LINE)}…`))
      .join('\n');
    return lines.length > 0
      ? [`${title}\n${indent(firstAndLastLines(text, isWhole ? Infinity : SHOWN_LINES))}`]
      : [];
  };
  const found = causes.filter(({ file }) => file !== null);
  const missed = [...reach].flatMap(([place, isReached]) => (isReached ? [] : place));
  return printable(
    [
      ...found.flatMap((cause) => {
        const { steps, lines, trace } = cause.finding;
        const likes = likesOf(cause);
        const shown = [
          ...steps.map((step) => `$ ${lineOf(step)}`),
          ...lines,
          ...(trace
            ?.split('\n')
            .filter((line) => !line.includes('(libc.so'))
            .slice(0, 8) ?? []),
        ];
        const title = `  ${plural(likes.length, 'other command')} showed the like${isWhole ? '' : ', such as'}:`;
        const listed = likes.slice(0, isWhole ? Infinity : SHOWN_LIKES).map((line) => `  $ ${line}`);
        return [
          ...block(headline(cause), [...shown, `Saved as ${cause.file}`]),
          ...block(title, listed),
        ].join('\n');
      }),
      ...block(
        'Accepted by the tree:',
        causes.flatMap(({ file, title }) => (file === null ? title : [])),
      ),
      ...block(
        'Other wording, which fails nothing:',
        [...rewordings.values()].flatMap(([from, to]) => [`- ${from}`, `+ ${to}`]),
      ),
      ...block('Changed lines that were never reached:', missed),
      [
        `${found.length === 0 ? 'No finding' : plural(found.length, 'finding')} in ${plural(counts.sequences, 'sequence')} with ${plural(counts.commands, 'command')}.`,
        ...(reach.size > 0
          ? [`They reached ${reach.size - missed.length} of ${plural(reach.size, 'changed line')} with code.`]
          : []),
        ...(counts.unconfirmed > 0
          ? [`${plural(counts.unconfirmed, 'symptom')} could not be confirmed.`]
          : []),
      ].join(' '),
    ].join('\n\n'),
  );
}
