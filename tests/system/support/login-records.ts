import type { CommandResult, ShadowRole } from 'shadow-test-framework';

/** Low UIDs keep lastlog and faillog small, since a record's place in the file is its UID. */
export const UIDS = { ann: 501, bob: 502, cat: 503 } as const;

/** Adds ann, bob and cat to /etc/passwd, which is all that lastlog and faillog read. */
export async function addRecordedUsers(client: ShadowRole) {
  const lines = Object.entries(UIDS).map(([name, uid]) => `${name}:x:${uid}:${uid}::/:/bin/sh\n`);
  await client.fs.append('/etc/passwd', lines.join(''));
}

/** Noon UTC of the day that lies `days` back, in seconds. */
export const daysAgo = async (client: ShadowRole, days: number) =>
  ((await client.today()) - days) * 86_400 + 43_200;

/** The names in a listing, without its heading. */
export const namesIn = ({ stdout }: CommandResult) => (stdout.match(/^\S+/gm) ?? []).slice(1);
