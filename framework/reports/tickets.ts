import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { namesIn } from './run-file.ts';

/** Where to read about a ticket. */
export interface TicketSource {
  /** Its address. */
  readonly url: string;
  /** Its text, when that is in the project. A report carries it along, since a `file:` link works on one machine. */
  readonly text: string | null;
}

const ANY_PAGE = '*.md#{id}';

/**
 * Looks a ticket up in its tracker's template. One that ends in `*.md#{id}` stands for the page of that folder
 * with the ID as a heading. Gives `null` for an unknown tracker, or when no page has the heading.
 */
export function findTicket(ticket: string, trackers: Readonly<Record<string, string>>): TicketSource | null {
  const [tracker = '', id = ''] = ticket.split('#');
  const template = Object.hasOwn(trackers, tracker) ? trackers[tracker] : undefined;
  if (template === undefined) return null;
  if (!template.startsWith('file:') || !template.endsWith(`/${ANY_PAGE}`)) {
    return { url: template.replaceAll('{id}', () => encodeURIComponent(id)), text: null };
  }
  const folder = fileURLToPath(template.slice(0, -ANY_PAGE.length));
  for (const name of namesIn(folder).filter((each) => each.endsWith('.md'))) {
    const text = sectionOf(new TextDecoder().decode(readFileSync(join(folder, name))), id);
    if (text !== null)
      return { url: `${pathToFileURL(join(folder, name)).href}#${encodeURIComponent(id)}`, text };
  }
  return null;
}

/** From the heading to the next one of its level or above. A `#` in a code block begins no heading. */
function sectionOf(markdown: string, title: string): string | null {
  const blocks = markdown.matchAll(/^```[^]*?^```|^(#+)[ \t]+`?(.*?)`?[ \t]*$/gm);
  const headings = [...blocks].flatMap(({ 1: marks, 2: text, index }) =>
    marks ? [{ level: marks.length, text, index }] : [],
  );
  const start = headings.find(({ text }) => text === title);
  if (!start) return null;
  const end = headings.find(({ level, index }) => index > start.index && level <= start.level);
  return `${markdown.slice(start.index, end?.index).replaceAll('\r\n', '\n').trimEnd()}\n`;
}
