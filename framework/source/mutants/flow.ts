import type { SyntaxNode } from '@lezer/common';

import { outlineOf } from '../impact/c-outline.ts';
import type { Site } from './sites.ts';

const LOOP = /^(While|Do|For)Statement$/;
const DECLARATION = /^[a-zA-Z][^;{#]*;/gm;

/** A function's place in its file. */
interface Definition {
  readonly name: string;
  readonly from: number;
  /** Where its opening brace is. */
  readonly body: number;
  readonly to: number;
}

/** Tells which code of a C file can run after a statement. Where it is unsure, it takes more. */
export class Flow {
  readonly #code: string;
  readonly #sites: readonly Site[];
  readonly #definitions: readonly Definition[];
  /** The macros and tables between the functions. */
  readonly #outside: string;

  /** `code` is the file with spaces in place of its comments and literals. */
  constructor(code: string, sites: readonly Site[]) {
    const starts = [0, ...[...code.matchAll(/\n/g)].map(({ index }) => index + 1), code.length];
    this.#code = code;
    this.#sites = sites;
    this.#definitions = outlineOf(code).functions.map(({ name, from, to }) => {
      const [start = 0, end = 0] = [starts[from - 1], starts[to]];
      return { name, from: start, body: start + code.slice(start, end).search(/^\{/m), to: end };
    });
    this.#outside = [0, ...this.#definitions.map(({ to }) => to)]
      .map((from, at) => code.slice(from, this.#definitions[at]?.from))
      .join('\n')
      .replace(DECLARATION, '');
  }

  /** The text of all that can run after a site, with every branch of each `if` and `#if`. `null` stands for anything. */
  after({ node }: Site): string | null {
    if (/setjmp/.test(this.#code)) return null;
    const unbound = this.#definitions.filter((each) => this.#canRunAnyTime(each));
    const returning = new Set(this.#definitions.filter(({ body, to }) => body < node.from && node.from < to));
    const pieces = [...returning].map((each) => this.#restOf(each, node.from, node.to));
    for (const callee of returning) {
      if (neverReturns(this.#bodyOf(callee))) continue;
      if (unbound.includes(callee)) return null;
      for (const caller of this.#definitions) {
        for (const { index } of this.#bodyOf(caller).matchAll(word(callee.name))) {
          pieces.push(this.#restOf(caller, caller.body + index, caller.body + index + callee.name.length));
          returning.add(caller);
        }
      }
    }
    return this.#withCallees([...pieces, this.#outside, ...unbound.map((each) => this.#bodyOf(each))]);
  }

  #bodyOf({ body, to }: Definition): string {
    return this.#code.slice(body, to);
  }

  // Another file, a pointer or a macro can call it.
  #canRunAnyTime({ name, from, body }: Definition): boolean {
    const isExported = name !== 'main' && !/\bstatic\b/.test(this.#code.slice(from, body));
    return isExported || word(name, String.raw`(?!\s*\()`).test(this.#code) || word(name).test(this.#outside);
  }

  /** What a function can still run once the code between two offsets has run. */
  #restOf(definition: Definition, from: number, to: number): string {
    const body = this.#bodyOf(definition);
    const site = this.#sites.find(({ node }) => node.from <= from && from < node.to);
    if (!site || /\bgoto\b/.test(body) || !hasMatchingBraces(body)) return body;
    let loop: SyntaxNode | null = null;
    for (let node = site.node.parent; node; node = node.parent) if (LOOP.test(node.name)) loop = node;
    if (loop) return this.#code.slice(loop.from, definition.to);
    return `${this.#code.slice(site.node.from, from)} ${this.#code.slice(to, definition.to)}`;
  }

  #withCallees(pieces: readonly string[]): string {
    let text = pieces.join('\n');
    for (let left = this.#definitions; ;) {
      const called = left.filter(({ name }) => word(name).test(text));
      if (called.length === 0) return text;
      text = [text, ...called.map((each) => this.#bodyOf(each))].join('\n');
      left = left.filter((each) => !called.includes(each));
    }
  }
}

function word(name: string, after: string = ''): RegExp {
  return new RegExp(String.raw`\b${name}\b${after}`, 'g');
}

function neverReturns(body: string): boolean {
  return /[;{}]\s*exit\s*\(\s*\w+\s*\)\s*;\s*\}\s*$/.test(body) && !/\breturn\b/.test(body);
}

// The branches of an `#if` may each open or close the same block, and then the parser's loops are wrong.
function hasMatchingBraces(body: string): boolean {
  let depth = 0;
  const depths = [...body.matchAll(/[{}]/g)].map(([brace]) => (depth += brace === '{' ? 1 : -1));
  return depths.indexOf(0) === depths.length - 1;
}
