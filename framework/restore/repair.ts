import { InfrastructureError } from '../common/errors.ts';
import { quote, quoteAll } from '../transport/quote.ts';
import type { Backup } from './backup.ts';
import { type Entry, inBatches } from './listing.ts';
import { topmost } from './scope.ts';
import { type Change, sameAccess } from './snapshot.ts';

/** A host cannot be put back as it was. A container is then replaced. */
export class UnrestorableError extends InfrastructureError {
  override name: string = 'UnrestorableError';
}

/** The script that undoes `changes`. Owners are numeric, since the account files may be broken. */
export function repairScript(
  changes: readonly Change[],
  backup: Backup,
  mounts: ReadonlySet<string>,
): string {
  const remove: string[] = [];
  const copy: string[] = [];
  const inPlace: string[] = [];
  for (const { path, before, after } of changes) {
    if (before?.type === 'd' && after?.type === 'd') {
      inPlace.push(...resetMetadata(before, after));
    } else if (before && (!backup.has(path) || before.type === 's')) {
      throw new UnrestorableError(`${path} was ${after ? 'changed' : 'removed'}, and is not in the backup`);
    } else if (before && after && mounts.has(path)) {
      inPlace.push(`cat ${quote(backup.locate(path))} >${quote(path)}`, ...resetMetadata(before, after));
    } else {
      if (after) remove.push(path);
      if (before) copy.push(path);
    }
  }
  const removal = inBatches(topmost(remove), (words) => `rm -rf ${words}`);
  return [removal, backup.putBack(topmost(copy)), ...inPlace].join('\n');
}

/** Throws unless `found` shows every change undone. */
export function confirmRepair(changes: readonly Change[], found: ReadonlyMap<string, Entry>): void {
  for (const { path, before } of changes) {
    const now = found.get(path);
    if (before && now ? isCopyOf(before, now) : !before && !now) continue;
    throw new UnrestorableError(`${path} still differs from the baseline after restore`);
  }
}

function resetMetadata(before: Entry, after: Entry): string[] {
  const touch = ['touch', '-d', `@${before.mtime}`, before.path];
  // GNU chmod keeps a folder's set-group-ID bit unless the mode has five digits.
  const access = [
    ['chown', before.owner, before.path],
    ['chmod', before.mode.padStart(5, '0'), before.path],
  ];
  return [...(sameAccess(before, after) ? [] : access), touch].map(quoteAll);
}

function isCopyOf(before: Entry, now: Entry): boolean {
  if (!sameAccess(before, now)) return false;
  if (before.type === 'd') return true;
  // busybox cp keeps neither a link's time nor fractions of a second.
  const sameTime = before.type === 'l' || parseInt(before.mtime) === parseInt(now.mtime);
  return sameTime && before.size === now.size && before.links === now.links;
}
