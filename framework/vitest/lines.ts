import { readFileSync } from 'node:fs';

import { parseAst } from 'vitest/node';

interface SyntaxNode {
  readonly type: string;
  readonly start: number;
  readonly end: number;
}

/**
 * Which of the tests that begin on `testLines` a line of their file belongs to: those of the innermost statement
 * around it that has any. A line of a helper function belongs to all of them, and one such as an import to none.
 */
export function testsAtLine(file: string, line: number, testLines: readonly number[]): number[] {
  const source = readFileSync(file, 'utf8');
  const lineStarts = [0, ...[...source.matchAll(/\n/g)].map(({ index }) => index + 1)];
  const lineOf = (offset: number): number => lineStarts.findLastIndex((start) => start <= offset) + 1;
  const holds = ({ start, end }: SyntaxNode, wanted: number): boolean =>
    wanted >= lineOf(start) && wanted <= lineOf(end - 1);

  const around: SyntaxNode[] = [];
  const visit = (value: unknown): void => {
    if (typeof value !== 'object' || value === null) return;
    const node = 'type' in value && 'start' in value ? (value as SyntaxNode) : null;
    if (node && !holds(node, line)) return;
    if (node) around.push(node);
    for (const child of Object.values(value)) visit(child);
  };
  visit(parseAst(source, { lang: /\.[cm]?ts$/.test(file) ? 'ts' : 'tsx' }));

  for (const statement of around.filter(({ type }) => type.endsWith('Statement')).reverse()) {
    const inside = testLines.filter((each) => holds(statement, each));
    if (inside.length > 0) return inside;
  }
  return around.some(({ type }) => type.includes('Function')) ? [...testLines] : [];
}
