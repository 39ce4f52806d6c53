import { decode, encode } from '../../transport/bytes.ts';
import { UsageError } from '../../transport/errors.ts';

/** An entry of a directory. Bytes that are not UTF-8 are written as `decode` gives them. */
export interface LdapEntry {
  /** Its distinguished name. */
  readonly dn: string;
  /** The values of each attribute. */
  readonly attributes: Readonly<Record<string, readonly string[]>>;
}

/** Attributes to write. `null` or an empty list is no value, and `undefined` leaves the attribute out. */
export type LdapAttributes = Readonly<
  Record<string, string | number | readonly (string | number)[] | null | undefined>
>;

const ATTRIBUTE = /^(?:[a-z][a-z\d-]*|\d+(?:\.\d+)*)(?:;[a-z\d-]+)*$/i;
// RFC 2849's SAFE-STRING, without control characters and a last space, which editors and tools drop.
const SAFE = /^(?![ :<])[ -~]*(?<! )$/;
const BASE64 = /^(?:[a-z\d+/]{4})*(?:[a-z\d+/]{2}==|[a-z\d+/]{3}=)?$/i;

/** One line of LDIF. A value that could be read as anything else is written in base64. */
export function ldifLine(attribute: string, value: string | number): string {
  if (!ATTRIBUTE.test(attribute))
    throw new UsageError(
      `An attribute's name is letters, digits and dashes, not ${JSON.stringify(attribute)}.`,
    );
  if (typeof value !== 'string' && !Number.isFinite(value))
    throw new UsageError(`${attribute} takes text or a number, not ${JSON.stringify(value)}.`);
  const text = String(value);
  return SAFE.test(text) ? `${attribute}: ${text}\n` : `${attribute}:: ${encode(text).toString('base64')}\n`;
}

/** An entry as LDIF, for `ldapadd`. Entries can be joined as they are. */
export function ldifEntry(dn: string, attributes: LdapAttributes): string {
  const lines = Object.entries(attributes).map(([name, values]) => valueLines(name, values));
  return `${ldifLine('dn', dn)}${lines.join('')}\n`;
}

/** The LDIF for `ldapmodify` that adds, deletes or replaces values. Replacing with none removes the attribute. */
export function ldifChange(
  dn: string,
  operation: 'add' | 'delete' | 'replace',
  attributes: LdapAttributes,
): string {
  const steps = Object.entries(attributes)
    .filter(([, values]) => values !== undefined)
    .map(([name, values]) => `${ldifLine(operation, name)}${valueLines(name, values)}-\n`);
  return `${ldifLine('dn', dn)}changetype: modify\n${steps.join('')}\n`;
}

/** LDIF as the tools need it, from a file in UTF-8 or UTF-16, with or without a byte-order mark and CRLF. */
export function cleanLdif(ldif: string | Uint8Array): string {
  const bytes = encode(ldif);
  // LDIF starts with ASCII, so without a mark the place of the first zero byte tells the order.
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || second === 0;
  const big = (first === 0xfe && second === 0xff) || first === 0;
  const text = little || big ? new TextDecoder(big ? 'utf-16be' : 'utf-16le').decode(bytes) : decode(bytes);
  return (
    text
      .replace(/^\ufeff/, '')
      .replace(/\r\n?/g, '\n')
      // Spaces alone between two entries would continue the last line and join the entries.
      .replace(/^[ \t]+\n(?=dn:|#|\n|(?![^]))/gim, '\n')
      .replace(/[^\n](?![^])/, '$&\n')
  );
}

/** Reads the entries of an export. Anything else, such as a change record, throws with its line. */
export function parseLdif(ldif: string | Uint8Array): LdapEntry[] {
  const entries: { dn: string; values: Map<string, string[]> }[] = [];
  let open: Map<string, string[]> | null = null;
  for (const { text, number } of unfold(cleanLdif(ldif))) {
    const refuse = (problem: string): never => {
      throw new UsageError(`Line ${number} of the LDIF ${problem}: ${JSON.stringify(text.slice(0, 80))}`);
    };
    if (text === '') open = null;
    if (text === '' || text.startsWith('#') || (entries.length === 0 && /^version: *1 *$/i.test(text)))
      continue;
    const [, name = '', form, written = ''] = /^([^:]*):([:<]?) *(.*)$/s.exec(text) ?? [];
    const key = name.toLowerCase();
    if (!ATTRIBUTE.test(name)) refuse('is not "attribute: value"');
    if (form === '<') refuse('takes its value from a URL. Write it in base64');
    if (form === ':' && !BASE64.test(written.trim())) refuse('has a value that is not base64');
    if (key === 'changetype' && written.trim() !== 'add') refuse('is a change, and not part of an export');
    if (key === 'dn' && open) refuse('starts an entry with no empty line before it');
    const value = form === ':' ? decode(Buffer.from(written, 'base64')) : written;
    if (key === 'dn') entries.push({ dn: value, values: (open = new Map()) });
    else if (!open) refuse('belongs to no entry, since no "dn:" line precedes it');
    else if (key !== 'changetype') {
      const spelt = [...open.keys()].find((known) => known.toLowerCase() === key) ?? name;
      open
        .set(spelt, open.get(spelt) ?? [])
        .get(spelt)
        ?.push(value);
    }
  }
  return entries.map(({ dn, values }) => ({ dn, attributes: Object.fromEntries(values) }));
}

function valueLines(name: string, values: LdapAttributes[string]): string {
  return [values ?? []]
    .flat()
    .map((value) => ldifLine(name, value))
    .join('');
}

function unfold(ldif: string): { text: string; number: number }[] {
  const lines: { text: string; number: number }[] = [];
  for (const [index, text] of ldif.split('\n').entries()) {
    const last = lines.at(-1);
    if (text.startsWith(' ') && last?.text) last.text += text.slice(1);
    else lines.push({ text: text.trim() === '' ? '' : text, number: index + 1 });
  }
  // A fold may fall inside a character.
  return lines.map(({ text, number }) => ({ text: decode(encode(text)), number }));
}
