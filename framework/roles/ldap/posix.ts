import { UsageError } from '../../common/errors.ts';
import { didYouMean } from '../../common/nearest.ts';
import { valuesOf } from './diff.ts';
import type { LdapAttributes, LdapEntry } from './ldif.ts';

/** A POSIX user in the directory. The fields are named as in passwd. */
export interface LdapUser {
  /** The entry's distinguished name. */
  readonly dn: string;
  /** The login name. */
  readonly name: string;
  /** The user ID. */
  readonly uid: number;
  /** The primary group's ID. */
  readonly gid: number;
  /** The comment, or `null` when it has none. */
  readonly gecos: string | null;
  /** The home folder. */
  readonly home: string;
  /** The login shell, or `null` when it has none. */
  readonly shell: string | null;
}

/** A POSIX group in the directory. */
export interface LdapGroup {
  /** The entry's distinguished name. */
  readonly dn: string;
  /** The group's name. */
  readonly name: string;
  /** The group ID. */
  readonly gid: number;
  /** The names of its members, who may be local or remote. */
  readonly members: readonly string[];
}

/** What to set on a user. `null` removes a field. */
export interface LdapUserFields extends Partial<Omit<LdapUser, 'dn' | 'name'>> {
  /** The password, stored as it is given: plain, or a hash such as `{CRYPT}$6$…`. */
  readonly password?: string | null;
  /** Any other attributes, such as `{ shadowExpire: 1 }`. */
  readonly attributes?: LdapAttributes;
}

/** What to set on a group. */
export interface LdapGroupFields extends Partial<Omit<LdapGroup, 'dn' | 'name'>> {
  /** Any other attributes, such as `{ description: 'Sales' }`. */
  readonly attributes?: LdapAttributes;
}

/** Well above the IDs that a test's local accounts get, and below those that a rootless engine cannot map. */
const FIRST_ID = 20_001;

const USER_ATTRIBUTES = {
  uid: 'uidNumber',
  gid: 'gidNumber',
  gecos: 'gecos',
  home: 'homeDirectory',
  shell: 'loginShell',
  password: 'userPassword',
};
const GROUP_ATTRIBUTES = { gid: 'gidNumber', members: 'memberUid' };

/** The attributes for a user's fields. */
export function userAttributes(fields: LdapUserFields): LdapAttributes {
  return toAttributes('user', USER_ATTRIBUTES, fields);
}

/** The attributes for a group's fields. */
export function groupAttributes(fields: LdapGroupFields): LdapAttributes {
  return toAttributes('group', GROUP_ATTRIBUTES, fields);
}

/** Reads a posixAccount. */
export function toUser(entry: LdapEntry): LdapUser {
  const one = (name: string): string | null => valuesOf(entry, name)[0] ?? null;
  return {
    dn: entry.dn,
    name: one('uid') ?? '',
    uid: Number(one('uidNumber')),
    gid: Number(one('gidNumber')),
    gecos: one('gecos'),
    home: one('homeDirectory') ?? '',
    shell: one('loginShell'),
  };
}

/** Reads a posixGroup. */
export function toGroup(entry: LdapEntry): LdapGroup {
  const [name = ''] = valuesOf(entry, 'cn');
  const gid = Number(valuesOf(entry, 'gidNumber')[0]);
  return { dn: entry.dn, name, gid, members: valuesOf(entry, 'memberUid') };
}

/** The lowest ID from 20001 that none of `entries` has as a UID or a GID. */
export function freeId(entries: readonly LdapEntry[]): number {
  const ids = entries.flatMap((entry) => [...valuesOf(entry, 'uidNumber'), ...valuesOf(entry, 'gidNumber')]);
  const taken = new Set(ids.map(Number));
  let id = FIRST_ID;
  while (taken.has(id)) id++;
  return id;
}

function toAttributes(
  kind: string,
  names: Readonly<Record<string, string>>,
  { attributes, ...fields }: LdapUserFields | LdapGroupFields,
): LdapAttributes {
  const given = Object.entries(fields as LdapAttributes).filter(([, value]) => value !== undefined);
  const mapped = given.map(([field, value]) => {
    if (Object.hasOwn(names, field)) return [names[field], value];
    const hint = didYouMean(field, Object.keys(names));
    throw new UsageError(`An LDAP ${kind} has no field "${field}".${hint} Give others under "attributes".`);
  });
  return { ...(Object.fromEntries(mapped) as LdapAttributes), ...attributes };
}
