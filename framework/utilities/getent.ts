import type { GroupEntry, GshadowEntry, PasswdEntry, ShadowEntry } from '../accounts/entries.ts';
import { parseGroup, parseGshadow, parsePasswd, parseShadow } from '../accounts/parse.ts';
import { UsageError } from '../common/errors.ts';
import { CommandError } from '../transport/command-error.ts';
import { argumentText, quoteAll } from '../transport/quote.ts';
import type { Host } from './host.ts';

const NOT_FOUND = 2;

/** Typed `getent` look-ups. Each gives `null` for a key that NSS does not know. */
export class Getent {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
  }

  /** A user, by name or UID. */
  async passwd(key: string | number): Promise<PasswdEntry | null> {
    return parsePasswd(await this.#lookUp('passwd', key), 'getent passwd')[0] ?? null;
  }

  /** A group, by name or GID. */
  async group(key: string | number): Promise<GroupEntry | null> {
    // musl's getent leaves out the last colon of a group without members.
    const text = (await this.#lookUp('group', key)).replace(/^([^:]*:[^:]*:\d+)\n/, '$1:\n');
    return parseGroup(text, 'getent group')[0] ?? null;
  }

  /** A user's shadow entry. */
  async shadow(name: string): Promise<ShadowEntry | null> {
    return parseShadow(await this.#lookUp('shadow', name), 'getent shadow')[0] ?? null;
  }

  /** A group's gshadow entry. The test requires `getent:gshadow`. */
  async gshadow(name: string): Promise<GshadowEntry | null> {
    return parseGshadow(await this.#lookUp('gshadow', name), 'getent gshadow')[0] ?? null;
  }

  /** The GIDs of the groups that list a user. The test requires `getent:initgroups`. */
  async initgroups(name: string): Promise<number[] | null> {
    const text = await this.#lookUp('initgroups', name);
    // getent answers for any name at all, so an unknown user looks like one without groups.
    if ((await this.#lookUp('passwd', name)) === '') return null;
    return (text.slice(name.length).match(/\d+/g) ?? []).map(Number);
  }

  async #lookUp(database: string, key: string | number): Promise<string> {
    // musl's getent knows no "--", so it is given only where a key needs it.
    const args = argumentText(key).startsWith('-') ? [database, '--', key] : [database, key];
    const label = quoteAll(['getent', ...args]);
    const result = await this.#host.query('exec getent "$@"', args, { label, reject: false });
    if (result.exitCode === 0) return result.stdout;
    if (result.exitCode === NOT_FOUND) return '';
    if (/unknown database/i.test(result.stderr)) {
      throw new UsageError(
        `This host's getent has no ${database} database. Give the test requires: 'getent:${database}'.`,
      );
    }
    throw new CommandError(result);
  }
}
