import { CommandError } from '../transport/errors.ts';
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
    const label = quoteAll(['id', name]);
    const result = await this.#host.query('exec id -- "$1"', [name], { label, reject: false });
    // The status is 1 for a group without a name too, so the output decides.
    const identity = parseId(result.stdout);
    if (identity || (result.exitCode === 1 && result.stdout === '')) return identity;
    throw new CommandError(result);
  }
}

/** Reads the line that `id` prints, or gives `null` when it is not one. */
export function parseId(output: string): Identity | null {
  const match = /^uid=(\d+)\((.*?)\) gid=(\d+)(?:\((.*?)\))?(?: groups=(.*?))?(?: context=\S+)?\n?$/s.exec(
    output,
  );
  if (!match) return null;
  const [, uid, user = '', gid, group = null, list = ''] = match;
  const groups = [...list.matchAll(/(\d+)(?:\((.*?)\))?(?:,(?=\d)|$)/gs)].map(([, id, name = null]) => {
    return { gid: Number(id), name };
  });
  return { uid: Number(uid), user, gid: Number(gid), group, groups };
}
