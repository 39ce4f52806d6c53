import { NEW_HASH } from '../support/seeded-accounts.ts';
import { type Model, PREFIX, type User } from './model.ts';

/** Picks one of the values. */
export type Pick = <Value>(values: readonly Value[]) => Value;

/** A command line, and the same command on the model, which gives the exit status to expect. */
export interface Step {
  readonly argv: readonly [
    'useradd' | 'usermod' | 'userdel' | 'groupadd' | 'groupmod' | 'groupdel' | 'gpasswd',
    ...(string | number)[],
  ];
  apply(): number;
}

// Users and groups draw on the same few names and IDs, so that they often collide.
const NAMES = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'].map((letter) => PREFIX + letter);
const IDS = Array.from({ length: 12 }, (_, index) => 7000 + index);
const [ID_IN_USE, NOT_FOUND, GROUP_BUSY, NAME_IN_USE] = [4, 6, 8, 9];

/** Draws the next command. Most name accounts that exist, and some do not. */
export function nextStep(model: Model, pick: Pick): Step {
  const { users, groups } = model;
  const mostly = (known: Map<string, unknown>) =>
    pick([
      ...Array(8)
        .fill([...known.keys()])
        .flat(),
      ...NAMES,
    ]) as string;
  const [userName, groupName, id] = [mostly(users), mostly(groups), pick(IDS)];
  const [user, group] = [users.get(userName), groups.get(groupName)];
  const listed = [groupName, mostly(groups)];
  const allListed = listed.every((name) => groups.has(name));
  // Releases differ on "changing" a name or UID to the present one, so that is never drawn.
  const newName = pick(NAMES.filter((name) => name !== userName && name !== groupName));
  const newUid = pick(IDS.filter((uid) => uid !== user?.uid));

  const usermod = (options: (string | number)[], change: (user: User) => number | undefined): Step => ({
    argv: ['usermod', ...options, userName],
    apply: () => (user ? (change(user) ?? 0) : NOT_FOUND),
  });
  const set = (fields: Partial<User>) => (target: User) => void Object.assign(target, fields);
  const regroup = (option: string, belongs: (isListed: boolean, isMember: boolean) => boolean) =>
    usermod([option, listed.join(',')], () => {
      if (!allListed) return NOT_FOUND;
      model.setMemberships(userName, (name, isMember) => belongs(listed.includes(name), isMember));
      return 0;
    });

  const groupadd: Step = {
    argv: ['groupadd', '-g', id, newName],
    apply() {
      if (groups.has(newName)) return NAME_IN_USE;
      if (model.usesGid(id)) return ID_IN_USE;
      groups.set(newName, { gid: id, members: new Set() });
      return 0;
    },
  };
  const useradd: Step = {
    argv: ['useradd', '-M', '-u', id, '-g', groupName, '-G', listed.join(','), newName],
    apply() {
      if (!group || !allListed) return NOT_FOUND;
      if (users.has(newName)) return NAME_IN_USE;
      if (model.usesUid(id)) return ID_IN_USE;
      model.setMemberships(newName, (name) => listed.includes(name));
      users.set(newName, { uid: id, gid: group.gid, gecos: '', password: '!', expire: null });
      return 0;
    },
  };
  if (groups.size < 2) return groupadd;
  if (users.size < 2) return useradd;

  return pick<Step>([
    groupadd,
    groupadd,
    useradd,
    useradd,
    usermod(['-c', `Room ${id}`, '-e', id], set({ gecos: `Room ${id}`, expire: id })),
    usermod(['-p', NEW_HASH], set({ password: NEW_HASH })),
    usermod(['-L'], (target) => set({ password: target.password.replace(/^!?/, '!') })(target)),
    usermod(['-u', newUid], (target) => (model.usesUid(newUid) ? ID_IN_USE : set({ uid: newUid })(target))),
    usermod(['-g', groupName], (target) => (group ? set({ gid: group.gid })(target) : NOT_FOUND)),
    regroup('-G', (isListed) => isListed),
    regroup('-aG', (isListed, isMember) => isMember || isListed),
    regroup('-rG', (isListed, isMember) => isMember && !isListed),
    usermod(['-l', newName], (target) => {
      if (users.has(newName)) return NAME_IN_USE;
      users.set(newName, target).delete(userName);
      for (const { members } of groups.values()) if (members.delete(userName)) members.add(newName);
      return 0;
    }),
    {
      argv: ['userdel', userName],
      apply() {
        if (!user) return NOT_FOUND;
        users.delete(userName);
        model.setMemberships(userName, () => false);
        const own = groups.get(userName);
        const isUnused = own?.gid === user.gid && own.members.size + model.primaryUsers(own).length === 0;
        if (isUnused) groups.delete(userName);
        return 0;
      },
    },
    {
      argv: ['groupmod', '-n', newName, groupName],
      apply() {
        if (!group) return NOT_FOUND;
        if (groups.has(newName)) return NAME_IN_USE;
        groups.set(newName, group).delete(groupName);
        return 0;
      },
    },
    {
      argv: ['groupmod', '-g', id, groupName],
      apply() {
        if (!group) return NOT_FOUND;
        if (id !== group.gid && model.usesGid(id)) return ID_IN_USE;
        for (const holder of [...model.primaryUsers(group), group]) holder.gid = id;
        return 0;
      },
    },
    {
      argv: ['groupdel', groupName],
      apply() {
        if (!group) return NOT_FOUND;
        if (model.primaryUsers(group).length > 0) return GROUP_BUSY;
        groups.delete(groupName);
        return 0;
      },
    },
    {
      argv: ['gpasswd', '-a', userName, groupName],
      apply() {
        if (!user || !group) return 3;
        group.members.add(userName);
        return 0;
      },
    },
  ]);
}
