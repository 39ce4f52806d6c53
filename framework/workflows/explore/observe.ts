import { constants } from 'node:fs';

import { allFinished } from '../../common/undo-stack.ts';
import type { Entry } from '../../restore/listing.ts';
import type { Change } from '../../restore/snapshot.ts';
import type { FileState } from '../../roles/shadow/interference/report.ts';
import type { RecordedCrash } from '../../source/crashes/crash-log.ts';
import type { Ending, ExploredHost } from './host.ts';
import { lineOf, type Step } from './step.ts';

/** What one host showed after some steps. */
export interface Observation {
  /** How each step ended. */
  readonly endings: readonly Ending[];
  /** What crashed meanwhile. */
  readonly crashes: readonly RecordedCrash[];
  /** Each path that has changed on any of the hosts, as it was at the sequence's start and as it is now. */
  readonly files: ReadonlyMap<string, { readonly before: FileState; readonly now: FileState }>;
}

const TYPES: Readonly<Record<string, number>> = {
  '-': constants.S_IFREG,
  d: constants.S_IFDIR,
  l: constants.S_IFLNK,
};
const LARGEST_TEXT_BYTES = 128 * 1024;

/** Runs steps on each host at once, from where the hosts stand. */
export async function observe(
  hosts: readonly ExploredHost[],
  steps: readonly Step[],
  limitMs?: number,
): Promise<Observation[]> {
  const lines = steps.map(lineOf);
  const runs = await allFinished(
    hosts.map(async (host) => {
      const endings = await host.run(lines, limitMs);
      const [changes, crashes] = await Promise.all([host.changes(), host.crashes()]);
      return { host, endings, crashes, changes: new Map(changes.map((change) => [change.path, change])) };
    }),
  );
  const all = [...new Map(runs.flatMap(({ changes }) => [...changes])).values()].toSorted((one, other) =>
    one.path < other.path ? -1 : 1,
  );
  return allFinished(
    runs.map(async ({ host, endings, crashes, changes }) => {
      // What one host has not touched is as the other had it at the start.
      const entries = all.map((change) => changes.get(change.path) ?? { ...change, after: change.before });
      const contents = await contentsOf(host, entries);
      const files = entries.map(
        ({ path, before, after }) =>
          [path, { before: stateOf(before), now: stateOf(after, contents.get(path)) }] as const,
      );
      return { endings, crashes, files: new Map(files) };
    }),
  );
}

/** Whether a file's content is only summed up, as for a link and for a large or binary file. */
export function isSummary(content: string): boolean {
  return content.startsWith('\0');
}

async function contentsOf(host: ExploredHost, changes: readonly Change[]): Promise<Map<string, string>> {
  const entries = changes.flatMap(({ after }) => (after?.type === '-' || after?.type === 'l' ? after : []));
  const small = entries.flatMap(({ path, type, size }) =>
    type === '-' && size <= LARGEST_TEXT_BYTES ? path : [],
  );
  const contents = new Map<string, string>();
  for (const [at, text] of (await host.read(small)).entries())
    if (text !== null && !text.includes('\0')) contents.set(small[at] as string, text);
  const others = entries.flatMap(({ path }) => (contents.has(path) ? [] : path));
  const summaries = await host.summarise(others);
  for (const [at, path] of others.entries()) contents.set(path, `\0${summaries[at]}`);
  return contents;
}

function stateOf(entry: Entry | null, content: string = ''): FileState {
  if (!entry) return { mode: 0, owner: '', content };
  const mode = (TYPES[entry.type] ?? constants.S_IFIFO) | Number.parseInt(entry.mode, 8);
  return { mode, owner: entry.owner, content };
}
