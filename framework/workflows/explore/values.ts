import type { Dice } from './dice.ts';

/** The password of the users that a sequence starts with. */
export const PASSWORD = 'secret';

/** Its hash. */
export const HASH =
  '$6$explore$ai4R0M8Im/ZI9rj5gw4z1gfbqsR6vNvqqD3.FOq36r4mI8jBVEYFWtcS0c8vYUit.M9AiMFEJygLKjrLu6Gb70';

/** The start of the line in which a shell tells of itself. */
export const SESSION = 'session:';

/** Prints that line. */
export const TELL_SESSION: string = `echo ${SESSION} $(id) $PWD $(umask) $0 $HOME $SHELL $USER $LOGNAME $PATH $MAIL $TZ`;

/** The names of accounts that some starts have, though useradd would not make them all. The first is its own ID. */
export const ODD_NAMES: readonly string[] = ['2003', 'Upper', 'host$', 'a@b', 'é'];

/** What a host came with. */
export interface HostValues {
  /** The names of users whose home may be moved or removed. */
  readonly users: readonly string[];
  /** The names of groups. */
  readonly groups: readonly string[];
  /** The login shells. */
  readonly shells: readonly string[];
}

/** The words that ask for a kind of value, its ordinary values, and those at its edges. */
type Kind = readonly [words: RegExp, ordinary: readonly string[], edges: readonly string[]];

const words = (text: string): string[] => text.split(' ');
const long = (length: number): string => 'a'.repeat(length);

const NUMBERS = words(
  '0 -1 -2 007 0x10 +5 1.5 5x 65535 2147483647 2147483648 4294967294 4294967295 4294967296 ' +
    '9223372036854775807 9223372036854775808 18446744073709551616',
);
const NAMES = [
  ...ODD_NAMES,
  ...words('2001 123 0x1f a.b_c-d -dash a,b a:b a/b .'),
  'a b',
  long(32),
  long(33),
  long(255),
  long(256),
];
const TEXTS = [
  'a:b',
  'a\nb',
  'a\tb',
  'a=b',
  'a,b',
  ',,,,',
  ' a ',
  'Zoë',
  // In UTF-8 these have bytes that are control characters elsewhere, and the third is one.
  '5 €',
  'Āda',
  'a\u009bb',
  'a\u001bb',
  '%s%n',
  '\\',
  long(80),
  long(1100),
  long(9000),
];
const DATES = words(
  '1970-01-01 1970-01-02 1969-12-31 2024-02-29 2023-02-30 2038-01-20 9999-12-31 2030-1-2 01/02/2030 never',
);
const HASHES = [
  ...words(`! * !! x *LK* !${HASH} !* $1$salt$short $6$ $9$unknown abcdefghijklm plain a:b`),
  long(1100),
];
const RANGES = words('0-0 5-4 100000 -5 1-2-3 100000-4294967295 4294967295-4294967296 0x10-0x20');
const PATHS = [
  ...words('relative /home/alice/ /home/alice/inner /home//twice /home/a:b /dev/null'),
  `/home/${long(300)}`,
];

/** Draws the values of options, operands and settings. The ordinary ones include those that alice and bob have. */
export class Values {
  readonly #dice: Dice;
  readonly #kinds: readonly Kind[];
  readonly #literals: readonly string[];

  /** `literals` come from the changed lines. */
  constructor(dice: Dice, { users, groups, shells }: HostValues, literals: readonly string[]) {
    this.#dice = dice;
    this.#literals = literals;
    const lists = (one: string, other: string): string[] => [
      `${one},`,
      `,${one}`,
      `${one},,${other}`,
      `${one},${one}`,
      `${one}, ${other}`,
      `${one},absent`,
    ];
    // The first that fits is taken.
    this.#kinds = [
      [/switch|CREATE_|LOG_INIT|BTRFS/, ['yes', 'no'], ['YES', '1']],
      // These all come to the least cost. Between two limits that differ, each build would draw its own.
      [/_ROUNDS/, ['4'], ['0', '1', 'x']],
      [/rounds|COST/i, ['4', '5', '6'], ['0', '1', 'x']],
      [/COMMAND/, [TELL_SESSION, `${TELL_SESSION}; exit 3`], ['absent', `${TELL_SESSION}; exit 255`]],
      [/METHOD/, words('SHA512 SHA256 YESCRYPT NONE'), words('MD5 DES BCRYPT sha512 unknown')],
      [/RESTRICT/, words('frwh rwh yes no'), ['x']],
      [/MASK|MODE/, words('022 077 0750'), words('0 0777 07777 8 -1')],
      [/ID_(MIN|MAX|COUNT)/, words('100 999 2001 2002 3000 60000 100000'), words('0 1 010 0x800 x')],
      [/FIRST|RANGE/, words('500000-500999 500100-500199 501000-501999 499000-500000 700000-700000'), RANGES],
      [/DATE|LAST_?DAY|EXPIRE/i, words('2030-06-15 2001-01-01 19000 30000 0 -1'), [...DATES, ...NUMBERS]],
      [/DAYS|INACTIVE|\bnumber/i, words('0 1 2 7 30 90 99999 -1'), NUMBERS],
      [/SKEL/, ['/etc/skel', '/home/alice'], PATHS],
      [/PHONE|ROOM|FULL|OTHER|COMMENT/, ['Alice A,1,2,3', 'Bob', '42', 'Some One'], TEXTS],
      [
        /SHELL/,
        ['/bin/sh', ...shells],
        ['/bin/absent', '/etc/passwd', '*', '*/bin/sh', 'sh', '/bin/a:b', `/${long(1100)}`],
      ],
      [/DIR|HOME|FILE|_CMD/, words('/home/alice /home/bob /home/new /srv/deep/er /var/mail'), PATHS],
      [/plain text/, [PASSWORD, 'An0ther-one'], [...TEXTS, '!', '*']],
      [/PASSWORD/, [HASH, HASH.replace('explore', 'another'), '!'], HASHES],
      [/GROUPS/, words('team crew team,crew bob,team 2100'), [...lists('team', 'crew'), ...NUMBERS]],
      [/USERS|,\.\.\./, words('alice bob alice,bob bob,carol'), [...lists('alice', 'bob'), ...NAMES]],
      [/[UG]ID$/, words('2001 2002 2100 2500 3000 500'), NUMBERS],
      [/NEW_/, words('carol carol dave fresh alice team'), NAMES],
      // The odd names come twice, since only they may have an account.
      [
        /GROUP/i,
        words('team team crew crew alice bob fresh 2100'),
        [...groups.slice(0, 8), ...ODD_NAMES, ...NAMES],
      ],
      [/USER|LOGIN/i, words('alice alice alice bob bob carol'), [...users, ...ODD_NAMES, ...NAMES]],
      [/^/, words('alice team 1 2001 files /home/new'), [...NAMES, ...TEXTS]],
    ];
  }

  /** A value of the kind that the words ask for. */
  draw(description: string, edgePercent: number = 25): string {
    const dice = this.#dice;
    const [, ordinary, edges] = this.#kinds.find(([kind]) => kind.test(description)) as Kind;
    if (!dice.chance(edgePercent)) return dice.pick(ordinary);
    if (dice.chance(20)) return '';
    // A large cost or range of IDs takes hours, or gigabytes, and a command may do anything.
    const mayBeAny = this.#literals.length > 0 && !/ROUNDS|COST|ID_|COMMAND/i.test(description);
    return dice.pick(mayBeAny && dice.chance(25) ? this.#literals : edges);
  }
}
