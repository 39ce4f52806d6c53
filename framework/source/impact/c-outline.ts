/* oxlint-disable no-control-regex -- Two control characters stand in for bracketed groups. */

/** A function's definition in a C file. */
export interface CFunction {
  /** Its name. */
  readonly name: string;
  /** Its first line, counted from 1. */
  readonly from: number;
  /** The line of its closing brace. */
  readonly to: number;
  /** Its code, without comments. */
  readonly code: string;
}

/** A C file, parted into its functions and the rest. */
export interface Outline {
  /** The functions, in order. */
  readonly functions: readonly CFunction[];
  /** The code outside them, with the macros that they define, and without comments. */
  readonly rest: string;
  /** Whether that code defines anything, such as a variable, that another file can use without calling this one. */
  readonly exportsData: boolean;
}

/** Matches each comment, string and character constant. */
export const COMMENT_OR_LITERAL: RegExp =
  /\/\*[^]*?\*\/|\/\/(?:\\\n|[^\n])*|"(?:\\[^]|[^"\\\n])*"|'(?:\\[^]|[^'\\\n])*'/g;
const LITERAL = /"(?:\\[^]|[^"\\\n])*"|'(?:\\[^]|[^'\\\n])*'/g;
/** Matches each directive of the preprocessor, with its continued lines. */
export const DIRECTIVE: RegExp = /^[ \t]*#(?:\\\n|[^\n])*/gm;
const MACRO_CHANGE = /^[ \t]*#\s*(?:define|undef|include|pragma)\b(?:\\\n|[^\n])*/gm;

/**
 * Finds the functions of a file that is laid out as shadow's are, with a body's braces in the first column.
 * Counting braces would not do, since the branches of an `#if` often open the same block twice. Whatever is laid
 * out otherwise counts as the rest.
 */
export function outlineOf(source: string): Outline {
  const blanked = source.replace(COMMENT_OR_LITERAL, (text) =>
    text[0] === '/' ? text.replace(/[^\n]/g, ' ') : text,
  );
  const lines = blanked.split('\n');
  const isDirective = lines.map(() => false);
  lines.forEach((line, at) => {
    isDirective[at] = /^\s*#/.test(line) || Boolean(isDirective[at - 1] && lines[at - 1]?.endsWith('\\'));
  });
  const functions: CFunction[] = [];
  const rest: string[] = [];
  let restFrom = 0;
  for (let open = 0; open < lines.length; open++) {
    if (isDirective[open] || !/^\{\s*$/.test(lines[open] ?? '')) continue;
    const close = lines.findIndex((line, at) => at > open && /^[{}]/.test(line));
    let from = open;
    while (from > restFrom && lines[from - 1]?.trim() === '') from--;
    while (from > restFrom && !isDirective[from - 1] && !/(^|[;}])\s*$/.test(lines[from - 1] ?? '')) from--;
    const name = nameIn(lines.slice(from, open).join(' '));
    if (name === null || !/^\}\s*$/.test(lines[close] ?? '')) continue;
    const code = tidy(lines.slice(from, close + 1));
    functions.push({ name, from: from + 1, to: close + 1, code });
    // The mark keeps a function's place among the conditions and macros around it.
    rest.push(...lines.slice(restFrom, from), `#function ${name}`, ...(code.match(MACRO_CHANGE) ?? []));
    restFrom = close + 1;
    open = close;
  }
  const outside = tidy([...rest, ...lines.slice(restFrom)]);
  return { functions, rest: outside, exportsData: definesData(outside) };
}

/** The word before the last list in brackets, when a signature ends with one. */
function nameIn(signature: string): string | null {
  return /(\w+)\s*\0\s*$/.exec(collapse(signature, /\([^()]*\)/g))?.[1] ?? null;
}

function definesData(code: string): boolean {
  const bare = code.replace(DIRECTIVE, '').replace(LITERAL, '0');
  const declarations = collapse(collapse(bare, /\([^()]*\)/g), /\{[^{}]*\}/g, '\u0001').split(';');
  const isHarmless = (declaration: string): boolean =>
    /^\s*$|^[^=]*\b(static|extern|typedef)\b|^\s*(struct|union|enum)[\w\s]*\u0001\s*$|^[\w\s*\0]*\w\s*\0\s*$/.test(
      declaration,
    ) && !/\u0001[^]*\u0001|\0\s*\u0001/.test(declaration);
  return !declarations.every(isHarmless);
}

/** Replaces nested groups, innermost first, with one mark each. */
function collapse(text: string, group: RegExp, mark: string = '\0'): string {
  const shorter = text.replace(group, mark);
  return shorter === text ? text : collapse(shorter, group, mark);
}

function tidy(lines: readonly string[]): string {
  return lines
    .map((line) => line.trim())
    .filter(Boolean)
    .join('\n');
}
