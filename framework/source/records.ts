import type { Remote } from '../transport/remote.ts';
import { type Fault, takeFaults } from './fault-log.ts';

/** What the programs of a source build have recorded on a host. */
export interface ProgramRecords {
  /** Their crashes and their sanitizers' reports, with readable backtraces. */
  readonly faults: readonly Fault[];
}

/** Reads the records since the last call. `symbolise` makes the backtraces of a text readable. */
export async function takeRecords(
  remote: Remote,
  symbolise: (text: string) => Promise<string>,
): Promise<ProgramRecords> {
  const faults: Fault[] = [];
  // One at a time, so that a fault that repeats is looked up once.
  for (const fault of await takeFaults(remote)) faults.push({ ...fault, text: await symbolise(fault.text) });
  return { faults };
}
