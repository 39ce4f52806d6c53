import { excerpt } from '../common/errors.ts';
import type { RunResults } from './result.ts';
import { distroTable, remarks, sourceLines, testTitle, totalsLine } from './summary.ts';
import { printable } from './text.ts';

const LISTED_ITEMS = 50;
const ITEM_LENGTH = 400;

/** A short summary in Markdown, for a CI job's page. */
export function renderMarkdown(results: RunResults): string {
  const [headings = [], ...rows] = distroTable(results).map((row) => row.map(literal));
  const table = [headings, headings.map((_, column) => (column < 2 ? '---' : '--:')), ...rows];
  const failures = results.tests
    .filter((test) => test.outcome === 'failed')
    .map((test) => `${testTitle(test)}: ${test.failures[0]?.message ?? ''}`);
  const unavailable = results.unavailable.map(({ distro, reason }) => `${distro} could not start: ${reason}`);
  const blocks = [
    `## ${totalsLine(results.tests)}`,
    ...sourceLines(results).map(literal),
    table.map((row) => `| ${row.join(' | ')} |`).join('\n'),
    ...section('Errors', [...unavailable, ...results.errors]),
    ...section('Failures', failures),
    ...section('Skips and known bugs', remarks(results)),
  ];
  return `${blocks.join('\n\n')}\n`;
}

/** A heading and a list, or nothing when there are no items. */
export function section(title: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const lines = items.slice(0, LISTED_ITEMS).map((item) => `- ${literal(excerpt(item, ITEM_LENGTH))}`);
  if (items.length > LISTED_ITEMS) lines.push(`- and ${items.length - LISTED_ITEMS} more`);
  return [`### ${title}`, lines.join('\n')];
}

/** Text that Markdown shows as it is, on one line. */
export function literal(text: string): string {
  return printable(text)
    .replace(/\s+/g, ' ')
    .replace(/[\\`*_[\]<>|&~$]/g, '\\$&');
}
