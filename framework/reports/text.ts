const NAME_LENGTH = 100;
const INVISIBLE = /(?![\n\t])[\p{Cc}\p{Cs}\ufffe\uffff]/gu;

/** Spells out control characters and bytes that are not UTF-8, so that no terminal, XML or page acts on them. */
export function printable(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(INVISIBLE, (character) => {
    const code = character.charCodeAt(0);
    const isByte = code < 0x80 || (code >= 0xdc80 && code <= 0xdcff);
    return isByte
      ? `\\x${(code & 0xff).toString(16).padStart(2, '0')}`
      : `\\u${code.toString(16).padStart(4, '0')}`;
  });
}

/** One part of a path that every file system and CI upload accepts: never empty, hidden, `.` or `..`. */
export function safeName(text: string): string {
  const name = text.replace(/[^\w.+-]+/g, '-').slice(0, NAME_LENGTH);
  return name.replace(/^[.-]+|\.+$/g, '').replace(/(?<=\w)-+$/, '') || '_';
}

/** A duration for people: `85 ms`, `4.2 s`, `3 min 10 s`. */
export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.round(milliseconds)} ms`;
  if (milliseconds < 60_000) return `${(milliseconds / 1000).toFixed(1)} s`;
  const seconds = Math.round(milliseconds / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** Puts `prefix` before every line. */
export function indent(text: string, prefix: string = '  '): string {
  return text.replace(/^(?=.)/gm, prefix);
}

/** The text without its middle, when it has more than `maxLines` lines. */
export function firstAndLastLines(text: string, maxLines: number): string {
  const lines = text.split('\n');
  const excess = lines.length - maxLines;
  if (excess <= 0) return text;
  return lines.toSpliced(Math.ceil(maxLines / 2), excess, `[${plural(excess, 'line')} left out]`).join('\n');
}

/** A count with its noun, as in `1 test` and `2 tests`. */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
