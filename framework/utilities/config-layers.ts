import { parseSettings, type Settings, type SettingSyntax } from '../accounts/settings.ts';
import { splitLines } from '../accounts/problems.ts';

/** One of the files that a program reads its settings from. A later one overrides an earlier one. */
export interface Layer {
  /** The file that the text is from. */
  readonly source: string;
  /** Where a changed text goes: the file itself, or for a vendor's file the one in /etc that replaces it. */
  readonly target: string;
  /** Its content; empty when it is missing. */
  readonly text: string;
}

/** The files that make up a configuration, and how they are spelt. */
export interface Layers {
  /** How the program reads them. */
  readonly syntax: SettingSyntax;
  /** The main file and then the drop-ins, in the order that they are read. */
  readonly files: readonly [Layer, ...Layer[]];
}

/** The settings that are in force. */
export function settingsOf({ syntax, files }: Layers): Settings {
  const inForce = new Map<string, string>();
  for (const { text, source } of files) {
    // Of several lines for a key that an earlier file has set, each overrides the one before.
    const lasts = parseSettings({ ...syntax, firstWins: false }, text, source);
    for (const [key, value] of Object.entries(parseSettings(syntax, text, source))) {
      inForce.set(key, inForce.has(key) ? (lasts[key] ?? value) : value);
    }
  }
  return Object.fromEntries(inForce);
}

/** The new text of each file that must change so that `lines` are all that is said about `keys`. */
export function planEdit(
  { syntax, files: [main, ...dropIns] }: Layers,
  keys: readonly string[],
  lines: readonly string[],
): Map<string, string> {
  const keysOf = ({ text, source }: Layer): string[] => Object.keys(parseSettings(syntax, text, source));
  const writes = new Map<string, string>();
  const text = replaceSettings(syntax, main.text, keys, lines, main.source);
  if (text !== main.text) writes.set(main.target, text);

  for (const [index, dropIn] of dropIns.entries()) {
    if (!keysOf(dropIn).some((key) => keys.includes(key))) continue;
    // A copy in /etc is read later than the vendor's file, so it must not bring back what was overridden.
    const overridden = dropIn.source === dropIn.target ? [] : dropIns.slice(index + 1).flatMap(keysOf);
    writes.set(
      dropIn.target,
      replaceSettings(syntax, dropIn.text, [...keys, ...overridden], [], dropIn.source),
    );
  }
  return writes;
}

/** The text without its lines for `keys`, and with `lines` at the end. Refuses a text it cannot read. */
export function replaceSettings(
  syntax: SettingSyntax,
  text: string,
  keys: readonly string[],
  lines: readonly string[],
  file: string,
): string {
  parseSettings(syntax, text, file);
  const kept = splitLines(text).filter((line) => !keys.includes(syntax.read(line)?.[0] ?? ''));
  return [...kept, ...lines].map((line) => `${line}\n`).join('');
}
