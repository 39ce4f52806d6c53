import { InfrastructureError } from '../common/errors.ts';
import type { Backup } from './backup.ts';
import type { Entry } from './listing.ts';
import { topmost } from './scope.ts';
import { type Change, sameAccess } from './snapshot.ts';

/** A host cannot be put back as it was. A container is then replaced. */
export class UnrestorableError extends InfrastructureError {
  override name: string = 'UnrestorableError';
}

/** The steps that put files back, in the order of its fields. */
export interface Repair {
  /** Trees to remove. */
  readonly remove: readonly string[];
  /** Trees to copy from the backup. */
  readonly copy: readonly string[];
  /** Mounted files to write the backup's content into. */
  readonly overwrite: readonly string[];
  /** Entries whose owner and mode to set. */
  readonly access: readonly Entry[];
  /** Entries whose time of modification to set. */
  readonly times: readonly Entry[];
}

/** The repair that undoes `changes`. */
export function planRepair(changes: readonly Change[], backup: Backup, mounts: ReadonlySet<string>): Repair {
  const [remove, copy, overwrite]: [string[], string[], string[]] = [[], [], []];
  const [access, times]: [Entry[], Entry[]] = [[], []];
  const resetMetadata = (before: Entry, after: Entry): void => {
    if (!sameAccess(before, after)) access.push(before);
    times.push(before);
  };
  for (const { path, before, after } of changes) {
    if (before?.type === 'd' && after?.type === 'd') {
      resetMetadata(before, after);
    } else if (before && (!backup.has(path) || before.type === 's')) {
      throw new UnrestorableError(`${path} was ${after ? 'changed' : 'removed'}, and is not in the backup`);
    } else if (before && after && mounts.has(path)) {
      overwrite.push(path);
      resetMetadata(before, after);
    } else {
      if (after) remove.push(path);
      if (before) copy.push(path);
    }
  }
  return { remove: topmost(remove), copy: topmost(copy), overwrite, access, times };
}

/** Throws unless `found` shows every change undone. */
export function confirmRepair(changes: readonly Change[], found: ReadonlyMap<string, Entry>): void {
  for (const { path, before } of changes) {
    const now = found.get(path);
    if (before && now ? isCopyOf(before, now) : !before && !now) continue;
    throw new UnrestorableError(`${path} still differs from the baseline after restore`);
  }
}

function isCopyOf(before: Entry, now: Entry): boolean {
  if (!sameAccess(before, now)) return false;
  if (before.type === 'd') return true;
  // busybox cp keeps neither a link's time nor fractions of a second.
  const sameTime = before.type === 'l' || parseInt(before.mtime) === parseInt(now.mtime);
  return sameTime && before.size === now.size && before.links === now.links;
}
