import { ACCOUNT_FILES, type AccountFile } from '../../accounts/entries.ts';
import { type Program, PROGRAMS } from './programs.ts';

/** Throws when an account file changed that none of the programs which a test ran may change. */
export function checkStrayChanges(ran: ReadonlySet<Program>, changedPaths: readonly string[]): void {
  const allowed = new Set([...ran].flatMap((program): readonly AccountFile[] => PROGRAMS[program]));
  const stray = ACCOUNT_FILES.filter((file) => !allowed.has(file) && changedPaths.includes(`/etc/${file}`));
  if (stray.length === 0) return;
  const culprits =
    ran.size === 0
      ? 'the test ran no shadow program'
      : `the test ran only ${[...ran].join(', ')}, which may change ${[...allowed].join(', ') || 'no account file'}`;
  throw new Error(
    `${stray.map((file) => `/etc/${file}`).join(', ')} changed, but ${culprits}. ` +
      "The diff is in the test's artifacts. Make an intended change with client.fs or client.run.",
  );
}
