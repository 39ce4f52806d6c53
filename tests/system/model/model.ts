import type { Accounts } from 'shadow-test-framework';

/** What the model knows of a user. */
export interface User {
  uid: number;
  gid: number;
  gecos: string;
  password: string;
  expire: number | null;
}

/** What the model knows of a group. */
export interface Group {
  gid: number;
  members: Set<string>;
}

/** The users and groups that the files should have, besides those that the host came with. */
export class Model {
  readonly users = new Map<string, User>();
  readonly groups = new Map<string, Group>();

  usesUid(uid: number) {
    return [...this.users.values()].some((user) => user.uid === uid);
  }

  usesGid(gid: number) {
    return [...this.groups.values()].some((group) => group.gid === gid);
  }

  /** The users whose primary group this is. */
  primaryUsers({ gid }: Group) {
    return [...this.users.values()].filter((user) => user.gid === gid);
  }

  /** Makes `user` a member of exactly the groups for which `belongs` holds. */
  setMemberships(user: string, belongs: (group: string, isMember: boolean) => boolean) {
    for (const [name, { members }] of this.groups) {
      if (belongs(name, members.has(user))) members.add(user);
      else members.delete(user);
    }
  }

  /** The model in the shape that `observe` gives. */
  expected(withGshadow: boolean) {
    const users = [...this.users];
    const groups = [...this.groups].map(([name, { gid, members }]) => ({
      name,
      gid,
      members: [...members].sort(),
    }));
    return {
      passwd: byName(users.map(([name, { uid, gid, gecos }]) => ({ name, uid, gid, gecos }))),
      shadow: byName(users.map(([name, { password, expire }]) => ({ name, password, expire }))),
      group: byName(groups),
      gshadow: withGshadow ? byName(groups.map(({ name, members }) => ({ name, members }))) : [],
    };
  }
}

/** Every name that the model uses starts with this. */
export const PREFIX = 'model-';

function byName<Entry extends { name: string }>(entries: Entry[]) {
  return entries.filter(({ name }) => name.startsWith(PREFIX)).sort((a, b) => a.name.localeCompare(b.name));
}

/** What the account files say of the model's names. */
export function observe(accounts: Accounts) {
  return {
    passwd: byName(accounts.users.map(({ name, uid, gid, gecos }) => ({ name, uid, gid, gecos }))),
    shadow: byName(
      accounts.entries('shadow').map(({ name, password, expire }) => ({ name, password, expire })),
    ),
    group: byName(
      accounts.groups.map(({ name, gid, members }) => ({ name, gid, members: members.toSorted() })),
    ),
    gshadow: byName(
      accounts.entries('gshadow').map(({ name, members }) => ({ name, members: members.toSorted() })),
    ),
  };
}
