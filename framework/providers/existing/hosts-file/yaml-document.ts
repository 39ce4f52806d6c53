import { readFileSync, statSync } from 'node:fs';

import { type Document, type ErrorCode, LineCounter, parseDocument, type ScalarTag, visit } from 'yaml';

import { messageOf, UsageError } from '../../../common/errors.ts';
import { decodeText } from '../../../common/text.ts';

const MAX_BYTES = 1_000_000;
/** The advice for a value that YAML reads as something else. */
export const QUOTE_IT: string =
  'Put a value in single quotes if it starts with punctuation or holds ": " or " #"';

// The library's own messages can quote the text, which may be a password.
const PROBLEMS: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'a tab indents this line. Indent with spaces',
  DUPLICATE_KEY: 'this key is given twice. Remove one',
  MULTIPLE_DOCS: 'a second document starts here. Keep one',
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an escape. Use single quotes',
  BAD_INDENT: 'the indentation is uneven, or a bracket is not closed',
};
const MALFORMED = `this is not valid YAML. Check the indentation, the quotes and the space after each colon. ${QUOTE_IT}`;

// pytest-mh reads YAML 1.1, where these are booleans too.
const YES_OR_NO: ScalarTag = {
  tag: 'tag:yaml.org,2002:bool',
  default: true,
  test: /^(?:[Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF)$/,
  resolve: (text) => /^(?:yes|on)$/i.test(text),
};

/** A parsed file. */
export interface YamlFile {
  /** Its syntax tree. */
  readonly document: Document.Parsed;
  /** `FILE:LINE` of an offset. */
  place(offset: number): string;
}

/** Parses a YAML file. No error quotes any of its text. */
export function readYaml(file: string): YamlFile {
  const lineCounter = new LineCounter();
  const text = readSmallFile(file, (problem) => new UsageError(`Cannot read ${file}: ${problem}.`));
  const options = { lineCounter, merge: true, prettyErrors: false, customTags: [YES_OR_NO] };
  const document = parseDocument(text, { ...options, logLevel: 'error' });
  const place = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const refuse = (offset: number, problem: string): never => {
    throw new UsageError(`${place(offset)}: ${problem}.`);
  };

  const oddSpace = /^[ -]*(\w+:)?[^\S \t\n]/m.exec(text);
  if (oddSpace) refuse(oddSpace.index, 'a no-break or other special space is in this line. Use plain spaces');
  const unknownTags = document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED');
  for (const { pos, code } of [...document.errors, ...unknownTags])
    refuse(pos[0], PROBLEMS[code] ?? MALFORMED);
  visit(document, {
    Alias(_, alias, ancestors) {
      const target = alias.resolve(document);
      if (!target || ancestors.includes(target))
        refuse(
          alias.range?.[0] ?? 0,
          `"*" starts an alias, and no finished anchor has its name. ${QUOTE_IT}`,
        );
    },
  });
  return { document, place };
}

/** The text of a file of up to 1 MB, however an editor saved it. */
export function readSmallFile(file: string, toError: (problem: string) => Error): string {
  try {
    const stats = statSync(file);
    // Each worker reads it again, which a pipe does not allow.
    if (!stats.isFile()) throw new Error('it is not a regular file');
    if (stats.size > MAX_BYTES) throw new Error('it is larger than 1 MB');
    const text = decodeText(readFileSync(file));
    if (text.includes('\0')) throw new Error('it is not text. Save it as UTF-8');
    return text;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    // The system's message holds the path, and a key may have been pasted in a path's place.
    const known: Record<string, string> = { ENOENT: 'there is no such file', EACCES: 'permission denied' };
    throw toError(known[code] ?? (code || messageOf(error)));
  }
}
