import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));

// A block without imports is a test or a test's body. This shares its first line, to keep the line numbers.
const PRELUDE =
  "import { describe, expect } from 'vitest'; import { test } from 'shadow-test-framework/topologies/client'; " +
  "declare const client: import('shadow-test-framework').ShadowRole; ";

interface Example {
  page: string;
  line: number;
  code: string;
}

/** The `ts` blocks of a page by their paths. One that starts with `// NAME.ts` can be imported by the others. */
function examplesOf(page: string, markdown: string): [string, Example][] {
  return [...markdown.matchAll(/^ *```(?:ts|typescript)\n(.*?)^ *```/gms)].map(({ 1: code = '', index }) => {
    const line = markdown.slice(0, index).split('\n').length + 1;
    const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1] ?? `line-${line}.ts`;
    return [
      join(root, `${page}.examples`, name),
      { page, line, code: /^ *import /m.test(code) ? code : PRELUDE + code },
    ];
  });
}

function typeErrors(examples: Map<string, Example>): string[] {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), (path) => ts.sys.readFile(path));
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => examples.get(path)?.code ?? ts.sys.readFile(path);
  host.fileExists = (path) => examples.has(path) || ts.sys.fileExists(path);
  host.directoryExists = (path) =>
    ts.sys.directoryExists(path) ||
    [...examples.keys()].some((file) => `${dirname(file)}/`.startsWith(join(path, '/')));
  const program = ts.createProgram([...examples.keys()], options, host);
  return [...examples].flatMap(([path, { page, line }]) => {
    const file = program.getSourceFile(path)!;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      (error) => {
        const at = line + file.getLineAndCharacterOfPosition(error.start ?? 0).line;
        return `${page}:${at}: ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`;
      },
    );
  });
}

test('every TypeScript example in the docs type-checks', { timeout: 300_000 }, () => {
  const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)];
  const examples = pages
    .filter((page) => page.endsWith('.md') && existsSync(join(root, page)))
    .flatMap((page) => examplesOf(page, readFileSync(join(root, page), 'utf8')));
  const faulty = examplesOf('faulty.md', '# Title\n```ts\n\nawait client.userad();\n```\n');

  const errors = typeErrors(new Map([...examples, ...faulty]));

  expect(examples.length).toBeGreaterThan(10);
  expect(errors).toEqual([expect.stringMatching(/^faulty.md:4: Property 'userad' does not exist/)]);
});
