/** A line of /etc/passwd. */
export interface PasswdEntry {
  /** The login name. */
  readonly name: string;
  /** The password field: `x` when the hash is in shadow. */
  readonly password: string;
  /** The user ID. */
  readonly uid: number;
  /** The primary group's ID. */
  readonly gid: number;
  /** The comment field, whole; `parseGecos` splits it. */
  readonly gecos: string;
  /** The home directory. */
  readonly home: string;
  /** The login shell. */
  readonly shell: string;
}

/** A line of /etc/shadow. An empty field is `null`, which is not the same as 0. */
export interface ShadowEntry {
  /** The login name. */
  readonly name: string;
  /** The password field, with any leading `!`. */
  readonly password: string;
  /** The day of the last password change; 0 forces a change. */
  readonly lastChange: number | null;
  /** Days before the password may be changed again. */
  readonly minDays: number | null;
  /** Days until the password expires. */
  readonly maxDays: number | null;
  /** Days of warning before it does. */
  readonly warnDays: number | null;
  /** Days for which an expired password is still accepted. */
  readonly inactiveDays: number | null;
  /** The day on which the account expires. */
  readonly expire: number | null;
  /** The unused ninth field. */
  readonly reserved: number | null;
}

/** A line of /etc/group. */
export interface GroupEntry {
  /** The group's name. */
  readonly name: string;
  /** The password field: `x` when the hash is in gshadow. */
  readonly password: string;
  /** The group ID. */
  readonly gid: number;
  /** The listed members, in order. */
  readonly members: string[];
}

/** A line of /etc/gshadow. */
export interface GshadowEntry {
  /** The group's name. */
  readonly name: string;
  /** The password field, with any leading `!`. */
  readonly password: string;
  /** The administrators, in order. */
  readonly admins: string[];
  /** The listed members, in order. */
  readonly members: string[];
}

/** A line of /etc/subuid or /etc/subgid. */
export interface SubidEntry {
  /** A login name or a UID. */
  readonly owner: string;
  /** The first ID of the range. */
  readonly start: number;
  /** How many IDs the range has. */
  readonly count: number;
}

/** The type of entry that each account file holds. */
export interface Entries {
  /** /etc/passwd */
  passwd: PasswdEntry;
  /** /etc/shadow */
  shadow: ShadowEntry;
  /** /etc/group */
  group: GroupEntry;
  /** /etc/gshadow */
  gshadow: GshadowEntry;
  /** /etc/subuid */
  subuid: SubidEntry;
  /** /etc/subgid */
  subgid: SubidEntry;
}

/** An account file, by its name under /etc. */
export type AccountFile = keyof Entries;

/** Every account file. */
export const ACCOUNT_FILES: readonly AccountFile[] = [
  'passwd',
  'shadow',
  'group',
  'gshadow',
  'subuid',
  'subgid',
];

/** The highest valid user or group ID: the next one is `(uid_t) -1`. */
export const MAX_ID: number = 2 ** 32 - 2;

/** The account that an entry is about. */
export function nameOf(entry: Entries[AccountFile]): string {
  return 'name' in entry ? entry.name : entry.owner;
}
