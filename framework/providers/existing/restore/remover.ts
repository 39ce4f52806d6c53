import { decode } from '../../../transport/bytes.ts';
import type { Remote } from '../../../transport/remote.ts';
import { UnrestorableError } from '../../../restore/repair.ts';
import { isWithin } from '../../../restore/scope.ts';

// A path that several checkpoints displace is kept once for each.
const KEEP = `set -e; folder=$1; shift
for path; do
  [ -e "$path" ] || [ -L "$path" ] || continue
  copy=$folder$path
  while [ -e "$copy" ] || [ -L "$copy" ]; do copy=$copy~; done
  mkdir -p "$(dirname "$copy")"
  cp -a "$path" "$copy"
done`;

/** The mount points of a host. */
export async function listMounts(remote: Remote): Promise<string[]> {
  const table = decode(await remote.demand('list the mounts', 'cat /proc/self/mounts'));
  const unescape = (_: string, octal: string): string => String.fromCharCode(parseInt(octal, 8));
  return table.split('\n').flatMap((line) => line.split(' ')[1]?.replace(/\\(\d{3})/g, unescape) ?? []);
}

/** Takes things off a host that is not ours, within one restore. */
export class Remover {
  /** Whether anything was copied to `keepIn`. */
  hasKept: boolean = false;
  /** Where copies of all that is taken go, when it may be more than a test's own work. */
  readonly keepIn: string | null;
  readonly #remote: Remote;

  constructor(remote: Remote, keepIn: string | null) {
    this.#remote = remote;
    this.keepIn = keepIn;
  }

  /** Call before these trees are removed or overwritten. `inPlace` are mounted files that are written back. */
  async prepare(trees: readonly string[], inPlace: ReadonlySet<string> = new Set()): Promise<void> {
    if (trees.length === 0) return;
    // rm would go through a mount, and empty whatever is mounted there.
    const mounted = (await listMounts(this.#remote)).find((mount) =>
      trees.some((tree) => isWithin(mount, tree) && !(mount === tree && inPlace.has(tree))),
    );
    if (mounted) throw new UnrestorableError(`something is mounted on ${mounted}. Unmount it`);
    if (this.keepIn === null) return;
    await this.#remote.demand('keep a copy of what restore displaces', KEEP, [this.keepIn, ...trees]);
    this.hasKept = true;
  }

  /** Removes trees, and then those of `parents` that are empty. */
  async remove(trees: readonly string[], parents: readonly string[] = []): Promise<void> {
    await this.prepare(trees);
    if (trees.length > 0) await this.#remote.demand('remove a home', 'exec rm -rf "$@"', trees);
    if (parents.length > 0) await this.#remote.query('exec rmdir "$@"', parents);
  }
}
