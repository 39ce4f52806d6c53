import { SaxesParser } from 'saxes';

/** The attributes of each element of this name. Throws when the text is not well-formed XML. */
export function parseXml(text: string, element: string): Record<string, string | undefined>[] {
  const found: Record<string, string>[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => name === element && found.push(attributes));
  parser.write(text).close();
  return found;
}
