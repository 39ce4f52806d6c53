import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import { UsageError } from '../../common/errors.ts';
import { quote } from '../../transport/quote.ts';
import { loadScript } from '../../common/script.ts';
import type { Host } from '../host.ts';
import { absolute } from './paths.ts';

/** Where and how to copy between hosts. */
export interface TransferOptions {
  /** The copy's path. The default is the original's. A folder is merged into one that exists. */
  readonly to?: string;
  /** `ids`, the default, keeps numeric owners. `names` takes the other host's ID for each name that it knows. */
  readonly owners?: 'ids' | 'names';
}

const MAX_BYTES = 100_000_000;

/** Copies a file or tree as a tar archive that passes through this machine, so the hosts need no link. */
export async function transfer(
  source: Host,
  target: Host | undefined,
  path: string,
  { to = path, owners = 'ids' }: TransferOptions = {},
): Promise<void> {
  if (!target)
    throw new UsageError("copyTo takes the other host first, as in source.copyTo(target, '/home').");
  if (owners !== 'ids' && owners !== 'names')
    throw new UsageError(`owners is 'ids' or 'names', not ${JSON.stringify(owners)}.`);
  const [from, into] = [posix.resolve(absolute(path)), posix.resolve(absolute(to))];
  if (from === '/') throw new UsageError('copyTo refuses to copy "/". Name the folders below it.');
  const script = loadScript(import.meta.url, 'transfer.sh');
  // The archive is binary, so it moves in steps of its own that the command log leaves out.
  const name = `transfer-${randomUUID()}`;
  const [packed, received] = [`${source.facts.stateDir}/${name}.out`, `${target.facts.stateDir}/${name}.in`];

  const { stdout: kind } = await source.query(script, ['pack', packed, from, MAX_BYTES], {
    label: `copyTo ${target.name} ${quote(from)}`,
  });
  const { stdoutBytes: input } = await source.query('cat "$1"; rm "$1"', [packed]);
  await target.willChange(into);
  await target.query('cat >"$1"', [received], { input });
  await target.query(script, [`unpack-${kind.trim()}`, received, into, owners, posix.basename(from)], {
    label: `copy from ${source.name} to ${quote(into)}`,
  });
}
