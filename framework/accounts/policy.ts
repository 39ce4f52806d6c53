import { type Settings, settingNumber } from './settings.ts';

/** What login.defs yields, with shadow's built-in value for each key that is unset. */
export interface LoginPolicy {
  /** `UID_MIN` */
  readonly uidMin: number;
  /** `UID_MAX` */
  readonly uidMax: number;
  /** `GID_MIN` */
  readonly gidMin: number;
  /** `GID_MAX` */
  readonly gidMax: number;
  /** `SYS_UID_MIN` */
  readonly sysUidMin: number;
  /** `SYS_UID_MAX` */
  readonly sysUidMax: number;
  /** `SYS_GID_MIN` */
  readonly sysGidMin: number;
  /** `SYS_GID_MAX` */
  readonly sysGidMax: number;
  /** `SUB_UID_MIN` */
  readonly subUidMin: number;
  /** `SUB_UID_MAX` */
  readonly subUidMax: number;
  /** `SUB_UID_COUNT` */
  readonly subUidCount: number;
  /** `SUB_GID_MIN` */
  readonly subGidMin: number;
  /** `SUB_GID_MAX` */
  readonly subGidMax: number;
  /** `SUB_GID_COUNT` */
  readonly subGidCount: number;
  /** The mode of a new home: `HOME_MODE`, or what `UMASK` leaves. */
  readonly homeMode: number;
  /** `USERGROUPS_ENAB` */
  readonly userGroups: boolean;
  /** `CREATE_HOME` */
  readonly createHome: boolean;
  /** `MAIL_DIR` */
  readonly mailDir: string;
  /** `PASS_MIN_DAYS` */
  readonly minDays: number | null;
  /** `PASS_MAX_DAYS` */
  readonly maxDays: number | null;
  /** `PASS_WARN_AGE` */
  readonly warnDays: number | null;
}

/** Applies shadow's built-in values to the settings of a login.defs file. */
export function loginPolicy(settings: Settings): LoginPolicy {
  const number = (key: string, fallback: number): number => settingNumber(settings[key]) ?? fallback;
  const flag = (key: string): boolean => settings[key]?.toLowerCase() === 'yes';
  const days = (key: string): number | null => (number(key, -1) < 0 ? null : number(key, -1));
  const uidMin = number('UID_MIN', 1000);
  const gidMin = number('GID_MIN', 1000);
  return {
    uidMin,
    uidMax: number('UID_MAX', 60_000),
    gidMin,
    gidMax: number('GID_MAX', 60_000),
    sysUidMin: number('SYS_UID_MIN', 101),
    sysUidMax: number('SYS_UID_MAX', uidMin - 1),
    sysGidMin: number('SYS_GID_MIN', 101),
    sysGidMax: number('SYS_GID_MAX', gidMin - 1),
    subUidMin: number('SUB_UID_MIN', 100_000),
    subUidMax: number('SUB_UID_MAX', 600_100_000),
    subUidCount: number('SUB_UID_COUNT', 65_536),
    subGidMin: number('SUB_GID_MIN', 100_000),
    subGidMax: number('SUB_GID_MAX', 600_100_000),
    subGidCount: number('SUB_GID_COUNT', 65_536),
    homeMode: number('HOME_MODE', 0o777 & ~number('UMASK', 0o022)),
    userGroups: flag('USERGROUPS_ENAB'),
    createHome: flag('CREATE_HOME'),
    mailDir: settings.MAIL_DIR ?? '/var/mail',
    minDays: days('PASS_MIN_DAYS'),
    maxDays: days('PASS_MAX_DAYS'),
    warnDays: days('PASS_WARN_AGE'),
  };
}
