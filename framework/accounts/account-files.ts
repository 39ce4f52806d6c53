import { ACCOUNT_FILES, type AccountFile, type Entries } from './entries.ts';
import type { GroupEntry, GshadowEntry, PasswdEntry, ShadowEntry } from './entries.ts';
import type { Line } from './parse.ts';
import { type LoginPolicy, loginPolicy } from './policy.ts';
import { encodingFault, type Problem, splitLines } from './problems.ts';
import { parseLoginDefs, parseUseraddDefaults, type Settings } from './settings.ts';
import { type Selector, Table } from './table.ts';

/** The text of each account and configuration file; `null` for one that does not exist. */
export type AccountTexts = Readonly<Record<AccountFile | 'loginDefs' | 'useraddDefaults', string | null>>;

/** Where each file lives, below /etc. */
export const FILE_NAMES: Readonly<Record<keyof AccountTexts, string>> = {
  passwd: 'passwd',
  shadow: 'shadow',
  group: 'group',
  gshadow: 'gshadow',
  subuid: 'subuid',
  subgid: 'subgid',
  loginDefs: 'login.defs',
  useraddDefaults: 'default/useradd',
};

/** The account files at one moment, with look-ups. A file is parsed when it is first asked about. */
export class AccountFiles {
  /** Each file as it was read. */
  readonly text: AccountTexts;
  readonly #tables: { [File in AccountFile]?: Table<File> } = {};
  readonly #readLoginDefs: (() => Settings) | undefined;
  #policy: LoginPolicy | undefined;

  /** A file that is left out counts as absent. `readLoginDefs` serves where login.defs is several files. */
  constructor(texts: Partial<AccountTexts>, readLoginDefs?: () => Settings) {
    this.#readLoginDefs = readLoginDefs;
    const keys = Object.keys(FILE_NAMES) as (keyof AccountTexts)[];
    this.text = Object.fromEntries(keys.map((key) => [key, texts[key] ?? null])) as AccountTexts;
  }

  /** The entries of passwd, in order. */
  get users(): PasswdEntry[] {
    return this.entries('passwd');
  }

  /** The entries of group, in order. */
  get groups(): GroupEntry[] {
    return this.entries('group');
  }

  /** The settings of login.defs, with those of a vendor's file and drop-ins where shadow reads them. */
  get loginDefs(): Settings {
    return this.#readLoginDefs?.() ?? parseLoginDefs(this.text.loginDefs ?? '');
  }

  /** The settings of /etc/default/useradd. */
  get useraddDefaults(): Settings {
    return parseUseraddDefaults(this.text.useraddDefaults ?? '');
  }

  /** What login.defs yields, built-in values included. */
  get policy(): LoginPolicy {
    return (this.#policy ??= loginPolicy(this.loginDefs));
  }

  /** Every malformed line, and every line with a carriage return, a byte-order mark or a NUL. */
  get problems(): Problem[] {
    const inAccounts = ACCOUNT_FILES.flatMap((file) =>
      this.lines(file).map(({ number, text, problem }) => ({ file, line: number, text, reason: problem })),
    );
    const inSettings = (['loginDefs', 'useraddDefaults'] as const).flatMap((key) =>
      splitLines(this.text[key] ?? '').map((text, index) => {
        return { file: FILE_NAMES[key], line: index + 1, text, reason: encodingFault(text) };
      }),
    );
    return [...inAccounts, ...inSettings].filter((line): line is Problem => line.reason !== null);
  }

  /** The entries of any account file, in order and with duplicates. */
  entries<File extends AccountFile>(file: File): Entries[File][] {
    return this.#table(file).entries;
  }

  /** Every line of an account file: comments, NIS lines and malformed ones too. */
  lines<File extends AccountFile>(file: File): Line<Entries[File]>[] {
    return this.#table(file).lines;
  }

  /** A passwd entry by name, UID or predicate, or `null`. */
  user(selector: Selector<PasswdEntry>): PasswdEntry | null {
    return this.#table('passwd').find(selector);
  }

  /** A group entry by name, GID or predicate, or `null`. */
  group(selector: Selector<GroupEntry>): GroupEntry | null {
    return this.#table('group').find(selector);
  }

  /** A shadow entry by name or predicate, or `null`. */
  shadow(selector: Exclude<Selector<ShadowEntry>, number>): ShadowEntry | null {
    return this.#table('shadow').find(selector);
  }

  /** A gshadow entry by name or predicate, or `null`. */
  gshadow(selector: Exclude<Selector<GshadowEntry>, number>): GshadowEntry | null {
    return this.#table('gshadow').find(selector);
  }

  #table<File extends AccountFile>(file: File): Table<File> {
    const tables: { [Key in File]?: Table<Key> } = this.#tables;
    return (tables[file] ??= new Table(file, this.text[file] ?? ''));
  }
}
