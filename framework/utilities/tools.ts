import { CommandError } from '../transport/command-error.ts';
import { quoteAll } from '../transport/quote.ts';
import { Getent } from './getent.ts';
import type { Host } from './host.ts';

/** What `id` says about a user. */
export interface Identity {
  /** The user ID. */
  readonly uid: number;
  /** The login name. */
  readonly user: string;
  /** The primary group's ID. */
  readonly gid: number;
  /** The primary group's name, or `null` when no group has the ID. */
  readonly group: string | null;
  /** Every group, the primary one included. */
  readonly groups: { readonly gid: number; readonly name: string | null }[];
}

/** Accounts as the rest of the system sees them, through NSS. */
export class Tools {
  /** Look-ups in one NSS database. */
  readonly getent: Getent;
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
    this.getent = new Getent(host);
  }

  /** A user's IDs and groups, by name or UID, or `null` when there is no such user. */
  async id(user: string | number): Promise<Identity | null> {
    // busybox's id takes names only.
    const name = typeof user === 'number' ? ((await this.getent.passwd(user))?.name ?? '') : user;
    if (name === '') return null;
    const result = await this.#host.query('exec id -- "$1"', [name], {
      label: quoteAll(['id', name]),
      reject: false,
    });
    // The status is 1 for a group without a name too, so the output decides.
    if (result.exitCode === 1 && result.stdout === '') return null;
    const [, line] = /^(uid=.*)\n$/s.exec(result.stdout) ?? [];
    if (line === undefined) throw new CommandError(result);
    const identity = parseId(line);
    if (identity?.groups.length === 1) return identity;

    // A longer list cannot be split for certain when names hold brackets, so `id -G` gives the IDs too.
    const listed = await this.#host.query('exec id -G -- "$1"', [name], { reject: false });
    if (!/^[\d ]+\n$/.test(listed.stdout)) throw new CommandError(listed);
    const gids = listed.stdout.split(' ').map(Number);
    if (identity?.groups.length === gids.length) return identity;

    const entry = await this.getent.passwd(Number.parseInt(line.slice('uid='.length)));
    if (!entry) throw new CommandError(result);
    const groups: Identity['groups'] = [];
    for (const gid of gids) groups.push({ gid, name: (await this.getent.group(gid))?.name ?? null });
    // `id -G` starts with the primary group.
    return {
      uid: entry.uid,
      user: entry.name,
      gid: gids[0] ?? entry.gid,
      group: groups[0]?.name ?? null,
      groups,
    };
  }
}

/** Reads the line that `id` prints. Gives `null` when it is not one, or when a name holds a bracket. */
export function parseId(line: string): Identity | null {
  const match =
    /^uid=(\d+)\(([^()]*)\) gid=(\d+)(?:\(([^()]*)\))? groups=((?:\d+(?:\([^()]*\))?(?:,|(?= |$)))+)(?: context=\S+)?$/.exec(
      line,
    );
  if (!match) return null;
  const [, uid, user = '', gid, group = null, list = ''] = match;
  const groups = [...list.matchAll(/(\d+)(?:\(([^()]*)\))?/g)].map(([, id, name = null]) => ({
    gid: Number(id),
    name,
  }));
  return { uid: Number(uid), user, gid: Number(gid), group, groups };
}
