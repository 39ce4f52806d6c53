import type { ShadowRole } from 'shadow-test-framework';
import type { AccountFileName } from './seeded-accounts.ts';

/** Makes every commit of `file` fail, even for root: a folder stands where its backup must go. */
export async function blockCommit(client: ShadowRole, file: AccountFileName) {
  await client.fs.rm(`/etc/${file}-`);
  await client.fs.mkdir(`/etc/${file}-`);
}

/** Turns `file` into a symbolic link, which NSS follows and shadow refuses to open. */
export async function blockOpen(client: ShadowRole, file: AccountFileName) {
  await client.exec(['sh', '-c', 'mv "$1" "$1.real" && ln -s "$1.real" "$1"', 'blockOpen', `/etc/${file}`]);
}

/** The lock files of the account files that are in /etc. `.pwd.lock` belongs to libc, and stays. */
export async function locksLeft(client: ShadowRole) {
  return (await client.fs.list('/etc')).filter((name) => /^[a-z]+\.lock$/.test(name));
}

/** Runs a program as on a full disk: account files of the usual size can be written, and no file above 64 KiB. */
export function execWithLittleSpace(client: ShadowRole, argv: readonly (string | number)[]) {
  return client.exec(['sh', '-c', 'trap "" XFSZ; ulimit -f 64; exec "$@"', 'sh', ...argv], { reject: false });
}
