/** Something wrong with one line of a file. */
export interface Problem {
  /** The file, such as `passwd` or `login.defs`. */
  readonly file: string;
  /** The line's number, from 1. */
  readonly line: number;
  /** The line, without its newline. */
  readonly text: string;
  /** What is wrong with it. */
  readonly reason: string;
}

/** A strict parser met a line that it cannot accept. */
export class ParseError extends Error implements Problem {
  override name: string = 'ParseError';
  /** {@inheritDoc Problem.file} */
  readonly file: string;
  /** {@inheritDoc Problem.line} */
  readonly line: number;
  /** {@inheritDoc Problem.text} */
  readonly text: string;
  /** {@inheritDoc Problem.reason} */
  readonly reason: string;

  constructor({ file, line, text, reason }: Problem) {
    super(`${file}, line ${line}: ${reason}: ${JSON.stringify(text.slice(0, 200))}`);
    this.file = file;
    this.line = line;
    this.text = text;
    this.reason = reason;
  }
}

/** The lines of a text, without their newlines. A missing last newline loses nothing. */
export function splitLines(text: string): string[] {
  const lines = text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** What an editor left in a line that shadow would take for data, or `null`. */
export function encodingFault(line: string): string | null {
  if (line.includes('\0')) return 'it holds a NUL byte, as UTF-16 does; save the file as UTF-8';
  if (line.startsWith('\ufeff')) {
    return 'it starts with a byte-order mark, which shadow takes as data; save the file without one';
  }
  if (line.endsWith('\r')) {
    return 'it ends in a carriage return, which shadow takes as data; save the file with LF line ends';
  }
  return null;
}
