import { createInterface } from 'node:readline';
import { addAbortSignal } from 'node:stream';
import type { Readable } from 'node:stream';
import { stripVTControlCharacters } from 'node:util';

/** Reports on slow work. `detail` is true for a line of a build's output, and false for a headline. */
export type Progress = (text: string, detail: boolean) => void;

const KEPT_LINES = 30;
const KEPT_AT_EACH_END = 200;

/** Engines quote a whole RUN command in the middle of a line, and give the cause at its end. */
function shorten(line: string): string {
  if (line.length <= 2 * KEPT_AT_EACH_END + 1) return line;
  return `${line.slice(0, KEPT_AT_EACH_END)}…${line.slice(-KEPT_AT_EACH_END)}`;
}

/** Passes output on line by line, and keeps its end for an error message. */
export class OutputLog {
  readonly #progress: Progress;
  readonly #lines: string[] = [];
  #partial = '';

  constructor(progress: Progress) {
    this.#progress = progress;
  }

  /** Takes output in any pieces. */
  write(text: string): void {
    const lines = (this.#partial + text).split(/[\r\n]/);
    this.#partial = shorten(lines.pop() ?? '');
    for (const raw of lines) {
      const line = stripVTControlCharacters(shorten(raw)).trimEnd();
      if (line === '') continue;
      if (this.#lines.push(line) > KEPT_LINES) this.#lines.shift();
      this.#progress(line, true);
    }
  }

  /** The last lines under a heading, to append to a message. Empty when there was no output. */
  ending(): string {
    this.write('\n');
    return this.#lines.length === 0 ? '' : ['\nThe end of its log:', ...this.#lines].join('\n  ');
  }
}

interface ProgressEvent {
  stream?: string;
  status?: string;
  id?: string;
  progress?: string;
  progressDetail?: { current?: number; total?: number };
  error?: string;
  errorDetail?: { message?: string };
}

/**
 * Reads the answer to a build, pull or import to its end. An engine reports a failure as one of the
 * events, after HTTP 200, and dockerode's followProgress takes that for success.
 */
export async function followProgress(
  response: NodeJS.ReadableStream,
  log: OutputLog,
  signal: AbortSignal,
): Promise<void> {
  const input = addAbortSignal(signal, response as Readable);
  let failure: string | undefined;
  for await (const line of createInterface({ input, crlfDelay: Infinity })) {
    const event = parseEvent(line);
    failure ??= event.errorDetail?.message || event.error || undefined;
    if (event.stream) log.write(event.stream);
    else if (event.status && !isProgressBar(event))
      log.write(`${event.id ? `${event.id}: ` : ''}${event.status}\n`);
  }
  if (failure !== undefined) throw new Error(shorten(failure.trim()));
}

/** Such events come many times a second. Docker 29 sends only their numbers, and no `progress` text. */
function isProgressBar({ progress, progressDetail }: ProgressEvent): boolean {
  return Boolean(progress || progressDetail?.current || progressDetail?.total);
}

function parseEvent(line: string): ProgressEvent {
  try {
    return (JSON.parse(line) as ProgressEvent | null) ?? {};
  } catch {
    return { stream: `${line}\n` };
  }
}
