import { dnKey } from './dn.ts';
import { type LdapEntry, parseLdif } from './ldif.ts';

/** An attribute's values before and after, sorted. An absent attribute has none. */
export interface AttributeChange {
  /** The earlier values. */
  readonly from: readonly string[];
  /** The later values. */
  readonly to: readonly string[];
}

/** How two exports differ. It is `{}` when they hold the same, and a rename is one added and one removed. */
export interface LdifChanges {
  /** The entries that only the later one has. */
  readonly added?: readonly LdapEntry[];
  /** The entries that only the earlier one has. */
  readonly removed?: readonly LdapEntry[];
  /** The attributes that differ, by DN. */
  readonly changed?: Readonly<Record<string, Readonly<Record<string, AttributeChange>>>>;
}

/** Compares two exports. Order, folding, base64 and the case of DNs and attribute names do not count. */
export function diffLdif(before: string | Uint8Array, after: string | Uint8Array): LdifChanges {
  const [earlier, later] = [byDn(before), byDn(after)];
  const added = [...later].flatMap(([key, entry]) => (earlier.has(key) ? [] : entry));
  const removed = [...earlier].flatMap(([key, entry]) => (later.has(key) ? [] : entry));
  const changed = [...later].flatMap(([key, entry]) => {
    const changes = diffAttributes(earlier.get(key) ?? entry, entry);
    return changes.length > 0 ? [[entry.dn, Object.fromEntries(changes)] as const] : [];
  });
  return {
    ...(added.length > 0 && { added }),
    ...(removed.length > 0 && { removed }),
    ...(changed.length > 0 && { changed: Object.fromEntries(changed) }),
  };
}

/** The values of an attribute, whatever the case of its name. */
export function valuesOf({ attributes }: LdapEntry, name: string): string[] {
  const found = Object.entries(attributes).find(([known]) => known.toLowerCase() === name.toLowerCase());
  return [...(found?.[1] ?? [])];
}

function byDn(ldif: string | Uint8Array): Map<string, LdapEntry> {
  return new Map(parseLdif(ldif).map((entry) => [dnKey(entry.dn), entry]));
}

function diffAttributes(before: LdapEntry, after: LdapEntry): [string, AttributeChange][] {
  const spelt = [before, after].flatMap(({ attributes }) => Object.keys(attributes));
  const names = new Map(spelt.map((name) => [name.toLowerCase(), name])).values();
  return [...names].flatMap((name): [string, AttributeChange][] => {
    const [from, to] = [valuesOf(before, name).sort(), valuesOf(after, name).sort()];
    return JSON.stringify(from) === JSON.stringify(to) ? [] : [[name, { from, to }]];
  });
}
