export { AccountFiles, type AccountTexts } from './account-files.ts';
export { Accounts, type RangeOptions } from './accounts.ts';
export { type Ageing, ageingOf, dateToDay, dayToDate, type Milestones } from './ageing.ts';
export { type AccountChanges, diffAccounts, type FieldChanges, type FileChanges } from './diff.ts';
export { ACCOUNT_FILES, type AccountFile, type Entries, MAX_ID } from './entries.ts';
export type { GroupEntry, GshadowEntry, PasswdEntry, ShadowEntry, SubidEntry } from './entries.ts';
export { formatEntry } from './fields.ts';
export { type Gecos, parseGecos } from './gecos.ts';
export { idInside, type IdMapping, idOutside, parseIdMap } from './id-map.ts';
export {
  type Line,
  parseGroup,
  parseGshadow,
  parseLines,
  parsePasswd,
  parseShadow,
  parseSubid,
} from './parse.ts';
export { HASH_METHODS, type HashMethod, parsePassword, type Password } from './password.ts';
export type { LoginPolicy } from './policy.ts';
export { ParseError, type Problem } from './problems.ts';
export { parseLoginDefs, parseUseraddDefaults, type Settings } from './settings.ts';
export type { Selector } from './table.ts';
