import { decode, encode } from '../../transport/bytes.ts';
import { UsageError } from '../../common/errors.ts';
import { linesOf, refuseLine } from './ldif-text.ts';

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

/** Reads the entries of an export. Anything else, such as a change record, throws with its line. */
export function parseLdif(ldif: string | Uint8Array): LdapEntry[] {
  const entries: { dn: string; values: Map<string, string[]> }[] = [];
  let open: Map<string, string[]> | null = null;
  for (const { text, number } of linesOf(ldif)) {
    const refuse = (problem: string): never => refuseLine({ text, number }, problem);
    if (text === '') open = null;
    if (text === '' || text.startsWith('#') || (entries.length === 0 && /^version: *1$/i.test(text)))
      continue;
    const [, name = '', form, written = ''] = /^([^:]*):([:<]?) *(.*)$/s.exec(text) ?? [];
    const key = name.toLowerCase();
    if (!ATTRIBUTE.test(name)) refuse('is not "attribute: value"');
    if (form === '<') refuse('takes its value from a URL. Write it in base64');
    if (form === ':' && !BASE64.test(written)) refuse('has a value that is not base64');
    if (key === 'changetype' && written !== 'add') refuse('is a change, and not part of an export');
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
  if (/^(dn|changetype)$/i.test(name)) throw new UsageError(`${name} is no attribute, but a word of LDIF.`);
  return [values ?? []]
    .flat()
    .map((value) => ldifLine(name, value))
    .join('');
}
