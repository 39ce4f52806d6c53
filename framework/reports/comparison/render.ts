import colors from 'picocolors';

import { literal, section } from '../markdown.ts';
import { describeFailure } from '../result.ts';
import { renderFailure, testTitle } from '../summary.ts';
import { firstAndLastLines, indent, plural, printable } from '../text.ts';
import { describeDifference } from './behaviour.ts';
import type { Changes, Pair } from './changes.ts';
import type { UnreachedLine } from './unreached.ts';

const EXPLAINED_TESTS = 20;
const LISTED_ITEMS = 50;
const FAILURE_LINES = 30;

/** What `compare` found. */
export interface Comparison extends Changes {
  /** The base, as the user named it and with its commit. */
  readonly base: string;
  /** Errors outside any test that only the tree's run has. */
  readonly newErrors: readonly string[];
  /** With `--gcov`, the changed lines that no test reached; otherwise `null`. */
  readonly unreached: readonly UnreachedLine[] | null;
}

/** The comparison for a terminal. The last line has the totals. */
export function renderComparison(comparison: Comparison): string {
  const explained = comparison.broken.slice(0, EXPLAINED_TESTS).map(explainBreak);
  const lists = listsOf(comparison)
    .filter(([, items]) => items.length > 0)
    .map(([title, items]) => {
      const more = items.length > LISTED_ITEMS ? [`and ${items.length - LISTED_ITEMS} more`] : [];
      return `${colors.bold(`${title}:`)}\n${indent([...items.slice(0, LISTED_ITEMS), ...more].map(printable).join('\n'))}\n`;
    });
  return [...explained, ...lists, ...coverageLine(comparison), totalsOf(comparison)].join('\n');
}

/** The comparison in Markdown, for a CI job's page. */
export function renderComparisonMarkdown(comparison: Comparison): string {
  const explained = comparison.broken.slice(0, EXPLAINED_TESTS).flatMap((pair) => {
    const { failures, knownBug, rerun } = pair.after;
    const failure = failures.map(describeFailure).join('\n\n') || (knownBug?.failure ?? '');
    return [
      `### Broken: ${literal(testTitle(pair.after))}`,
      ...codeBlock('diff', describeDifference(pair)),
      ...codeBlock('text', firstAndLastLines(failure, FAILURE_LINES)),
      ...codeBlock('sh', rerun),
    ];
  });
  const blocks = [
    `## ${literal(totalsOf(comparison))}`,
    ...coverageLine(comparison),
    ...explained,
    ...listsOf(comparison).flatMap(([title, items]) => section(title, items)),
  ];
  return `${blocks.join('\n\n')}\n`;
}

/** A test that a change broke: how it fails, and the first command that behaves otherwise. */
export function explainBreak(pair: Pair): string {
  const { after } = pair;
  const difference = describeDifference(pair);
  const notes = [
    ...(after.outcome === 'known-bug'
      ? [`It shows the known bug ${after.knownBug?.ticket}: ${after.knownBug?.failure}`]
      : []),
    ...(difference === null ? [] : [`Before (-) and after (+) the change: ${difference}`]),
    ...(after.notes ?? []),
  ];
  return renderFailure({ ...after, notes });
}

function listsOf(comparison: Comparison): [title: string, items: string[]][] {
  const titles = (pairs: readonly Pair[]): string[] => pairs.map(({ after }) => testTitle(after));
  return [
    ['Also broken', titles(comparison.broken.slice(EXPLAINED_TESTS))],
    ['New errors outside the tests', [...comparison.newErrors]],
    ['Fixed', titles(comparison.fixed)],
    ['Failing on the base too', titles(comparison.stillFailing)],
    ['Failing, and skipped on the base', titles(comparison.firstFailing)],
    [
      'No longer run',
      comparison.noLongerRun.map(({ after }) => `${testTitle(after)}: ${after.reason ?? 'skipped'}`),
    ],
    [
      'Changed lines that no test reached',
      (comparison.unreached ?? []).map(({ path, line, text }) => `${path}:${line}: ${text}`),
    ],
  ];
}

function coverageLine({ unreached }: Comparison): string[] {
  return unreached?.length === 0 ? ['The tests reached every changed line that was compiled.'] : [];
}

function totalsOf({ base, broken, fixed, stillFailing }: Comparison): string {
  return `Against ${base}: ${plural(broken.length, 'test')} broken, ${fixed.length} fixed, ${stillFailing.length} failing on both`;
}

function codeBlock(language: string, text: string | null | undefined): string[] {
  if (!text) return [];
  const fence = '`'.repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return [`${fence}${language}\n${printable(text)}\n${fence}`];
}
