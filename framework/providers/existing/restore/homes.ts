import { posix } from 'node:path';

import { decode } from '../../../transport/bytes.ts';
import type { Remote } from '../../../transport/remote.ts';
import { loadScript } from '../../../common/script.ts';
import { ancestorsOf, isWithin, parentOf } from '../../../restore/scope.ts';

/** A line of /etc/passwd, as far as homes go. */
export interface Account {
  /** Its name. */
  readonly name: string;
  /** Its UID. */
  readonly uid: string;
  /** Its home. */
  readonly home: string;
}

/** A host's accounts and the names in the folders where homes and spools appear. Nothing in them is copied. */
export interface HomeSurvey {
  /** The folders that homes and spools are made in. */
  readonly bases: readonly string[];
  /** Those, and the other folders that a home may be put under. */
  readonly folders: readonly string[];
  /** The paths directly in those folders. */
  readonly paths: readonly string[];
  /** The local accounts. */
  readonly accounts: readonly Account[];
}

// Links are followed up to a home's own name, since that is where a removal would land.
const LOCATE = String.raw`for path; do
  if cd -P "$path" 2>/dev/null; then printf %s "$PWD"; fi; printf '\0'; done`;
// Status 2 is getent's "no such key". Any other failure proves nothing.
const UNOWNED = String.raw`for path; do uid=$(stat -c %u "$path" 2>/dev/null) || continue
  getent passwd "$uid" >/dev/null; [ $? != 2 ] || printf '%s\0' "$uid" "$path"; done`;

/** Surveys a host: the same folders as `earlier`, when given. */
export async function takeSurvey(remote: Remote, earlier?: HomeSurvey): Promise<HomeSurvey> {
  const { bases, folders } = earlier ?? (await findFolders(remote));
  const script = loadScript(import.meta.url, 'survey.sh');
  const [paths, rest] = splitAtGap(await remote.demand('list the homes', script, folders));
  const accounts = rest
    .join('?')
    .split('\n')
    .map((line) => line.split(':'))
    .filter((fields) => fields.length >= 6)
    .map(([name = '', , uid = '', , , home = '']) => ({ name, uid, home }));
  return { bases, folders, paths, accounts };
}

/** The accounts of `now` that `before` lacks. */
export function newAccounts(before: HomeSurvey, now: HomeSurvey): Account[] {
  const names = new Set(before.accounts.map(({ name }) => name));
  return now.accounts.filter(({ name }) => !names.has(name));
}

/** Whether a survey shows that a path did not exist then. Of most paths it cannot tell. */
export function cameAfter({ folders, paths }: HomeSurvey, path: string): boolean {
  return [path, ...ancestorsOf(path)].some(
    (part) => folders.includes(parentOf(part)) && !paths.includes(part),
  );
}

/** The new homes and spools that are, or hold, one of the paths that a test changed through `fs`. */
export function touchedHomes(before: HomeSurvey, now: HomeSurvey, touched: readonly string[]): string[] {
  return newPaths(before, now).filter(
    (home) => isInBase(home, before) && touched.some((path) => isWithin(path, home)),
  );
}

/** The homes and spools of the accounts of `before` that are gone. */
export function lostHomes(before: HomeSurvey, now: HomeSurvey): string[] {
  const present = new Set(now.paths);
  const belongs = (path: string): boolean =>
    before.accounts.some(
      ({ name, home }) => home === path || (isInBase(path, before) && name === nameOf(path)),
    );
  return before.paths.filter((path) => !present.has(path) && belongs(path));
}

/** The homes and spools of `made` that `before` shows to be new, and the new folders that lead to them. */
export async function newHomes(
  remote: Remote,
  before: HomeSurvey,
  now: HomeSurvey,
  made: readonly Account[],
): Promise<{ homes: string[]; parents: string[] }> {
  const fresh = newPaths(before, now);
  if (fresh.length === 0 || made.length === 0) return { homes: [], parents: [] };
  const isNew = (path: string): boolean => fresh.some((tree) => isWithin(path, tree));
  const named = [...new Set(made.filter(({ home }) => home.startsWith('/')).map(({ home }) => home))]
    .map((home) => home.replace(/\/+$/, ''))
    .filter((home) => !['', '.', '..'].includes(nameOf(home)));
  const located = records(await remote.demand('find the homes', LOCATE, named.map(parentOf)));
  const homes = named.flatMap((home, at) => (located[at] ? posix.join(located[at], nameOf(home)) : []));
  const names = new Set(made.map(({ name }) => name));
  const spools = fresh.filter((path) => isInBase(path, before) && names.has(nameOf(path)));
  return {
    homes: [...new Set([...homes.filter(isNew), ...spools])],
    parents: [...new Set(homes.flatMap(ancestorsOf).filter(isNew))].sort().reverse(),
  };
}

/** The new homes and spools whose owner is no account: what is left of those that were made and deleted again. */
export async function orphanedHomes(remote: Remote, before: HomeSurvey, now: HomeSurvey): Promise<string[]> {
  const fresh = newPaths(before, now).filter((path) => isInBase(path, before));
  if (fresh.length === 0) return [];
  const found = records(await remote.demand('find the owners of homes', UNOWNED, fresh));
  const uids = new Set(before.accounts.map(({ uid }) => uid));
  return found.filter((_, at) => at % 2 === 1 && !uids.has(found[at - 1] ?? ''));
}

async function findFolders(remote: Remote): Promise<Pick<HomeSurvey, 'bases' | 'folders'>> {
  const script = loadScript(import.meta.url, 'home-folders.sh');
  const [bases, others] = splitAtGap(await remote.demand('find the folders of homes', script));
  return { bases: [...new Set(bases)], folders: [...new Set([...bases, ...others.filter(Boolean)])] };
}

function newPaths(before: HomeSurvey, now: HomeSurvey): string[] {
  const old = new Set(before.paths);
  return now.paths.filter((path) => !old.has(path));
}

function isInBase(path: string, { bases }: HomeSurvey): boolean {
  return bases.includes(parentOf(path));
}

function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

function records(output: Buffer): string[] {
  return decode(output).split('\0').slice(0, -1);
}

function splitAtGap(output: Buffer): [string[], string[]] {
  const parts = decode(output).split('\0');
  return [parts.slice(0, parts.indexOf('')), parts.slice(parts.indexOf('') + 1)];
}
