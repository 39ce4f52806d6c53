import { ACCOUNT_FILES, type AccountFile } from '../../accounts/entries.ts';
import type { ProgramWrapper } from '../program-wrapper.ts';

const USERS = ['passwd', 'shadow'] as const;
const GROUPS = ['group', 'gshadow'] as const;

/** The programs that every distro has. */
export const COMMON_PROGRAMS: readonly string[] =
  'awk useradd usermod userdel groupadd groupmod groupdel'.split(' ');

/** Every shadow program, with the account files that it may change. */
export const PROGRAMS = {
  useradd: ACCOUNT_FILES,
  usermod: ACCOUNT_FILES,
  userdel: ACCOUNT_FILES,
  newusers: ACCOUNT_FILES,
  groupadd: GROUPS,
  // A new GID is carried over to the users whose primary group it is.
  groupmod: [...GROUPS, 'passwd'],
  groupdel: GROUPS,
  groupmems: GROUPS,
  gpasswd: GROUPS,
  chgpasswd: GROUPS,
  grpck: GROUPS,
  grpconv: GROUPS,
  grpunconv: GROUPS,
  passwd: USERS,
  chpasswd: USERS,
  chage: USERS,
  expiry: USERS,
  pwck: USERS,
  pwconv: USERS,
  pwunconv: USERS,
  chfn: ['passwd'],
  chsh: ['passwd'],
  vipw: [...USERS, ...GROUPS],
  vigr: [...USERS, ...GROUPS],
  // These four start a shell, which may do anything.
  su: ACCOUNT_FILES,
  login: ACCOUNT_FILES,
  newgrp: ACCOUNT_FILES,
  sg: ACCOUNT_FILES,
  nologin: [],
  lastlog: [],
  faillog: [],
  logoutd: [],
  newuidmap: [],
  newgidmap: [],
  getsubids: [],
} as const satisfies Record<string, readonly AccountFile[]>;

/** The name of a shadow program. */
export type Program = keyof typeof PROGRAMS;

/** The names of all shadow programs. */
export const PROGRAM_NAMES: readonly Program[] = Object.keys(PROGRAMS) as Program[];

/** A wrapper for each shadow program. */
export type ProgramWrappers = { readonly [Name in Program]: ProgramWrapper };
