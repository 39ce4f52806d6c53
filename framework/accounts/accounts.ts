import { AccountFiles } from './account-files.ts';
import { type Ageing, ageingOf } from './ageing.ts';
import { firstGap, highestIn, type IdRange, nextDownwards, nextUpwards, rootlessMap } from './allocation.ts';
import { type GroupEntry, MAX_ID, type PasswdEntry, type SubidEntry } from './entries.ts';
import { type Gecos, parseGecos } from './gecos.ts';
import type { IdMapping } from './id-map.ts';
import { parsePassword, type Password } from './password.ts';

/** Chooses between the regular and the system range of login.defs. */
export interface RangeOptions {
  /** Use the system range. */
  readonly system?: boolean;
}

/**
 * The account files at one moment, with the questions that tests ask of them. A user or group is given
 * by name or ID. Look-ups give `null` for an absent account; questions about one throw.
 * A look-up gives one line of a file. A question about a group reads all its lines, if it is split.
 */
export class Accounts extends AccountFiles {
  /** The names of a user's groups: the primary one first, then those that list the user. */
  groupsOf(user: string | number): string[] {
    const { name, gid } = this.#user(user);
    const listed = this.groups.filter(({ members }) => members.includes(name));
    return [...new Set([this.group(gid), ...listed].flatMap((group) => (group ? [group.name] : [])))];
  }

  /** The names of a group's users: the listed members, then those whose primary group it is. */
  membersOf(group: string | number): string[] {
    const { members, gid } = this.#wholeGroup(group);
    const primary = this.users.filter((user) => user.gid === gid).map(({ name }) => name);
    return [...new Set([...members, ...primary])];
  }

  /** Whether a user is listed in a group, or has it as the primary one. */
  isMember(user: string | number, group: string | number): boolean {
    const { name, gid } = this.#user(user);
    const entry = this.#wholeGroup(group);
    return entry.gid === gid || entry.members.includes(name);
  }

  /** The names of a group's administrators; none without a gshadow entry. */
  adminsOf(group: string | number): string[] {
    const { name } = this.#group(group);
    const lines = this.entries('gshadow').filter((entry) => entry.name === name);
    return [...new Set(lines.flatMap(({ admins }) => admins))];
  }

  /** Whether a user's UID is below `UID_MIN`. */
  isSystemUser(user: string | number): boolean {
    return this.#user(user).uid < this.policy.uidMin;
  }

  /** Whether a group's GID is below `GID_MIN`. */
  isSystemGroup(group: string | number): boolean {
    return this.#group(group).gid < this.policy.gidMin;
  }

  /** The highest UID in use within the range, or `null` when none is. */
  highestUid({ system = false }: RangeOptions = {}): number | null {
    return highestIn(this.#ids('uid'), this.#range('uid', system));
  }

  /** The highest GID in use within the range, or `null` when none is. */
  highestGid({ system = false }: RangeOptions = {}): number | null {
    return highestIn(this.#ids('gid'), this.#range('gid', system));
  }

  /** The UID that useradd should pick next. Throws when the range is full. */
  nextUid({ system = false }: RangeOptions = {}): number {
    return this.#next('uid', system);
  }

  /** The GID that groupadd should pick next. Throws when the range is full. */
  nextGid({ system = false }: RangeOptions = {}): number {
    return this.#next('gid', system);
  }

  /** The parts of a user's comment field. */
  gecos(user: string | number): Gecos {
    return parseGecos(this.#user(user).gecos);
  }

  /** When a user's password may change and when it and the account expire, as days and as dates. */
  ageing(user: string | number): Ageing {
    const { name } = this.#user(user);
    return ageingOf(orThrow(this.shadow(name), 'shadow', name));
  }

  /** A user's password: from shadow when passwd says `x`, else from passwd. */
  password(user: string | number): Password {
    const { name, password } = this.#user(user);
    return parsePassword(password === 'x' ? (this.shadow(name)?.password ?? password) : password);
  }

  /** A group's password: from gshadow when it has the group, else from group. */
  groupPassword(group: string | number): Password {
    const { name, password } = this.#group(group);
    return parsePassword(this.gshadow(name)?.password ?? password);
  }

  /**
   * The IDs that `user`, `user:group`, `user:` or `:group` stands for, each a name or a number. Without a
   * group it is the user's primary one. An ID that the spec leaves open is `null`; an unknown name throws.
   */
  resolve(spec: string): { uid: number | null; gid: number | null } {
    const [user = '', group = '', ...extra] = spec.split(':');
    if (extra.length > 0 || user + group === '') {
      throw new Error(`${JSON.stringify(spec)} is not of the form user, user:group or :group.`);
    }
    const uid = user ? (this.user(user)?.uid ?? orThrow(numericId(user), 'passwd', user)) : null;
    if (group) return { uid, gid: this.group(group)?.gid ?? orThrow(numericId(group), 'group', group) };
    return { uid, gid: (this.user(user) ?? this.user(Number(user)))?.gid ?? null };
  }

  /** A user's ranges in subuid, filed under the name or the UID. The user need not exist. */
  subuids(user: string | number): SubidEntry[] {
    return this.#ranges('subuid', user);
  }

  /** A user's ranges in subgid, filed under the name or the UID. The user need not exist. */
  subgids(user: string | number): SubidEntry[] {
    return this.#ranges('subgid', user);
  }

  /** Where the next new user's range in subuid should start. Throws when there is no room. */
  nextSubuid(): number {
    const { subUidMin: min, subUidMax: max, subUidCount } = this.policy;
    return freeId(firstGap(this.entries('subuid'), { min, max }, subUidCount), 'subuid range', { min, max });
  }

  /** Where the next new user's range in subgid should start. Throws when there is no room. */
  nextSubgid(): number {
    const { subGidMin: min, subGidMax: max, subGidCount } = this.policy;
    return freeId(firstGap(this.entries('subgid'), { min, max }, subGidCount), 'subgid range', { min, max });
  }

  /** The uid_map of a user's rootless container: the user is 0, and the subuid ranges follow from 1. */
  uidMap(user: string | number): IdMapping[] {
    return rootlessMap(this.#user(user).uid, this.subuids(user));
  }

  /** The gid_map of a user's rootless container: the primary group is 0, and the subgid ranges follow from 1. */
  gidMap(user: string | number): IdMapping[] {
    return rootlessMap(this.#user(user).gid, this.subgids(user));
  }

  #user(user: string | number): PasswdEntry {
    return orThrow(this.user(user), 'passwd', user);
  }

  #group(group: string | number): GroupEntry {
    return orThrow(this.group(group), 'group', group);
  }

  /** With MAX_MEMBERS_PER_GROUP, shadow spreads a group's members over lines with one name and GID. */
  #wholeGroup(group: string | number): GroupEntry {
    const first = this.#group(group);
    const lines = this.groups.filter(({ name, gid }) => name === first.name && gid === first.gid);
    return { ...first, members: lines.flatMap(({ members }) => members) };
  }

  #ids(kind: 'uid' | 'gid'): number[] {
    return kind === 'uid' ? this.users.map(({ uid }) => uid) : this.groups.map(({ gid }) => gid);
  }

  #range(kind: 'uid' | 'gid', system: boolean): IdRange {
    const key = system ? ({ uid: 'sysUid', gid: 'sysGid' } as const)[kind] : kind;
    return { min: this.policy[`${key}Min`], max: this.policy[`${key}Max`] };
  }

  #next(kind: 'uid' | 'gid', system: boolean): number {
    const range = this.#range(kind, system);
    return freeId((system ? nextDownwards : nextUpwards)(this.#ids(kind), range), kind.toUpperCase(), range);
  }

  #ranges(file: 'subuid' | 'subgid', user: string | number): SubidEntry[] {
    const entry = this.user(user);
    const owners = entry ? [entry.name, String(entry.uid)] : [String(user)];
    return this.entries(file).filter(({ owner }) => owners.includes(owner));
  }
}

function orThrow<Value>(value: Value | null, file: string, key: string | number): Value {
  if (value === null)
    throw new Error(`The ${file} file has no well-formed entry for ${JSON.stringify(key)}.`);
  return value;
}

function freeId(id: number | null, what: string, { min, max }: IdRange): number {
  if (id === null) throw new RangeError(`No ${what} is free from ${min} to ${max}.`);
  return id;
}

function numericId(text: string): number | null {
  return /^\d+$/.test(text) && Number(text) <= MAX_ID ? Number(text) : null;
}
