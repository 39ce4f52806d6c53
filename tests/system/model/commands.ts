import { NEW_HASH } from '../support/seeded-accounts.ts';
import { type Group, Model, PREFIX, type User } from './model.ts';

/** Picks one of the values. */
export type Pick = <Value>(values: readonly Value[]) => Value;

/** A command line, and the same command on any model, which gives the exit status to expect. */
export interface Step {
  readonly argv: readonly [
    'useradd' | 'usermod' | 'userdel' | 'groupadd' | 'groupmod' | 'groupdel' | 'gpasswd',
    ...(string | number)[],
  ];
  apply(model: Model): number;
}

// Users and groups draw on the same few names and IDs, so that they often collide.
const NAMES = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'].map((letter) => PREFIX + letter);
const IDS = Array.from({ length: 12 }, (_, index) => 7000 + index);
const [ID_IN_USE, NOT_FOUND, GROUP_BUSY, NAME_IN_USE] = [4, 6, 8, 9];

/** The values from which one command is made. */
interface Values {
  readonly userName: string;
  readonly groupName: string;
  readonly listed: readonly string[];
  readonly newName: string;
  readonly id: number;
}

/** Draws a sequence of commands. Most name accounts that exist by then, and some do not. */
export function drawSteps(count: number, pick: Pick): Step[] {
  const model = new Model();
  return Array.from({ length: count }, () => {
    const step = nextStep(model, pick);
    step.apply(model);
    return step;
  });
}

function nextStep({ users, groups }: Model, pick: Pick): Step {
  const mostly = (known: Map<string, unknown>): string =>
    pick([...Array.from({ length: 8 }, () => [...known.keys()]).flat(), ...NAMES]);
  const [userName, groupName] = [mostly(users), mostly(groups)];
  // A "change" to the present name or UID is never drawn, because 4.19.0 and 4.19.1 refuse it (gh#1509).
  const newName = pick(NAMES.filter((name) => name !== userName && name !== groupName));
  const id = pick(IDS.filter((uid) => uid !== users.get(userName)?.uid));
  const values = { userName, groupName, listed: [groupName, mostly(groups)], newName, id };

  if (groups.size < 2) return groupadd(values);
  if (users.size < 2) return useradd(values);
  const additions = [groupadd(values), useradd(values)];
  return pick([...additions, ...additions, ...usermods(values), userdel(values), ...groupChanges(values)]);
}

function groupadd({ newName, id }: Values): Step {
  return {
    argv: ['groupadd', '-g', id, newName],
    apply(model) {
      if (model.groups.has(newName)) return NAME_IN_USE;
      if (model.usesGid(id)) return ID_IN_USE;
      model.groups.set(newName, { gid: id, members: new Set() });
      return 0;
    },
  };
}

function useradd({ groupName, listed, newName, id }: Values): Step {
  return {
    argv: ['useradd', '-M', '-u', id, '-g', groupName, '-G', listed.join(','), newName],
    apply(model) {
      const group = model.groups.get(groupName);
      if (!group || !listed.every((name) => model.groups.has(name))) return NOT_FOUND;
      if (model.users.has(newName)) return NAME_IN_USE;
      if (model.usesUid(id)) return ID_IN_USE;
      model.setMemberships(newName, (name) => listed.includes(name));
      model.users.set(newName, { uid: id, gid: group.gid, gecos: '', password: '!', expire: null });
      return 0;
    },
  };
}

function set(user: User, fields: Partial<User>): number {
  Object.assign(user, fields);
  return 0;
}

function usermods({ userName, groupName, listed, newName, id }: Values): Step[] {
  const usermod = (options: (string | number)[], change: (user: User, model: Model) => number): Step => ({
    argv: ['usermod', ...options, userName],
    apply(model) {
      const user = model.users.get(userName);
      return user ? change(user, model) : NOT_FOUND;
    },
  });
  const regroup = (option: string, belongs: (isListed: boolean, isMember: boolean) => boolean): Step =>
    usermod([option, listed.join(',')], (_, model) => {
      if (!listed.every((name) => model.groups.has(name))) return NOT_FOUND;
      model.setMemberships(userName, (name, isMember) => belongs(listed.includes(name), isMember));
      return 0;
    });

  return [
    usermod(['-c', `Room ${id}`, '-e', id], (user) => set(user, { gecos: `Room ${id}`, expire: id })),
    usermod(['-p', NEW_HASH], (user) => set(user, { password: NEW_HASH })),
    usermod(['-L'], (user) => set(user, { password: user.password.replace(/^!?/, '!') })),
    usermod(['-u', id], (user, model) =>
      id !== user.uid && model.usesUid(id) ? ID_IN_USE : set(user, { uid: id }),
    ),
    usermod(['-g', groupName], (user, { groups }) => {
      const group = groups.get(groupName);
      return group ? set(user, { gid: group.gid }) : NOT_FOUND;
    }),
    regroup('-G', (isListed) => isListed),
    regroup('-aG', (isListed, isMember) => isMember || isListed),
    regroup('-rG', (isListed, isMember) => isMember && !isListed),
    usermod(['-l', newName], (user, { users, groups }) => {
      if (users.has(newName)) return NAME_IN_USE;
      users.set(newName, user).delete(userName);
      for (const { members } of groups.values()) if (members.delete(userName)) members.add(newName);
      return 0;
    }),
  ];
}

function userdel({ userName }: Values): Step {
  return {
    argv: ['userdel', userName],
    apply(model) {
      const user = model.users.get(userName);
      if (!user) return NOT_FOUND;
      model.users.delete(userName);
      model.setMemberships(userName, () => false);
      const own = model.groups.get(userName);
      const isUnused = own?.gid === user.gid && own.members.size + model.primaryUsers(own).length === 0;
      if (isUnused) model.groups.delete(userName);
      return 0;
    },
  };
}

function groupChanges({ userName, groupName, newName, id }: Values): Step[] {
  const onGroup = (argv: Step['argv'], change: (group: Group, model: Model) => number): Step => ({
    argv,
    apply(model) {
      const group = model.groups.get(groupName);
      return group ? change(group, model) : NOT_FOUND;
    },
  });

  return [
    onGroup(['groupmod', '-n', newName, groupName], (group, { groups }) => {
      if (groups.has(newName)) return NAME_IN_USE;
      groups.set(newName, group).delete(groupName);
      return 0;
    }),
    onGroup(['groupmod', '-g', id, groupName], (group, model) => {
      if (id !== group.gid && model.usesGid(id)) return ID_IN_USE;
      for (const holder of [...model.primaryUsers(group), group]) holder.gid = id;
      return 0;
    }),
    onGroup(['groupdel', groupName], (group, model) => {
      if (model.primaryUsers(group).length > 0) return GROUP_BUSY;
      model.groups.delete(groupName);
      return 0;
    }),
    {
      argv: ['gpasswd', '-a', userName, groupName],
      apply({ users, groups }) {
        const group = groups.get(groupName);
        if (!users.has(userName) || !group) return 3;
        group.members.add(userName);
        return 0;
      },
    },
  ];
}
