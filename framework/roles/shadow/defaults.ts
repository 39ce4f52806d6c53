import { HASH_METHODS, type HashMethod } from '../../accounts/password.ts';
import type { LoginPolicy } from '../../accounts/policy.ts';
import { parseUseraddDefaults, type Settings } from '../../accounts/settings.ts';
import type { Host } from '../../utilities/host.ts';
import { installationOf } from './installation.ts';
import { readAccounts, type TreeOptions } from './read-accounts.ts';
import { satisfies } from './version.ts';

/** What a new account gets under the host's present configuration. */
export interface Defaults extends LoginPolicy {
  /** The login shell. */
  readonly shell: string;
  /** The folder in which homes are made. */
  readonly homeBase: string;
  /** The folder that is copied into a new home. */
  readonly skel: string;
  /** A second folder that is copied, where openSUSE keeps the files; `null` before shadow 4.14. */
  readonly vendorSkel: string | null;
  /** The primary GID of a user who gets no group of their own. */
  readonly group: number;
  /** Whether useradd makes a mail spool. */
  readonly createMailSpool: boolean;
  /** The method that shadow's own code hashes with. PAM has its own setting. */
  readonly hashMethod: HashMethod;
}

/** Reads login.defs, and asks useradd for the rest, since distros patch its built-in values. */
export async function readDefaults(host: Host, { root }: TreeOptions): Promise<Defaults> {
  const [accounts, { stdout }] = await Promise.all([
    readAccounts(host, { root }),
    host.query('exec useradd -D "$@"', root === undefined ? [] : ['--prefix', root], { label: 'defaults()' }),
  ]);
  const useradd = parseUseraddDefaults(stdout, 'useradd -D');
  return {
    ...accounts.policy,
    shell: useradd.SHELL ?? '',
    homeBase: useradd.HOME ?? '',
    skel: useradd.SKEL ?? '',
    vendorSkel: useradd.USRSKEL ?? null,
    group: Number(useradd.GROUP),
    createMailSpool: useradd.CREATE_MAIL_SPOOL?.toLowerCase() === 'yes',
    hashMethod: await hashMethod(host, accounts.loginDefs),
  };
}

async function hashMethod(host: Host, loginDefs: Settings): Promise<HashMethod> {
  const named = HASH_METHODS.find((method) => method.toUpperCase() === loginDefs.ENCRYPT_METHOD);
  if (named) return named;
  if ((await installationOf(host)).version !== null && (await satisfies(host, '>=4.20.0'))) return 'sha512';
  return loginDefs.MD5_CRYPT_ENAB?.toLowerCase() === 'yes' ? 'md5' : 'des';
}
