import { sleep } from '../../common/clock.ts';
import { type ConnectContext, connectHost, type ExistingHost, onHost } from './existing-host.ts';
import { shareAccounts } from './identity.ts';
import type { HostEntry } from './hosts-file/inventory.ts';
import { InfrastructureError, UsageError } from '../../common/errors.ts';

const RETRY_MS = 300;

/** What finding free hosts needs from the run. */
export interface LockContext extends ConnectContext {
  /** Whether a failed restore has taken a host out of the run. */
  readonly isUnusable: (entry: HostEntry) => Promise<boolean>;
  /** Ends the wait. */
  readonly signal: AbortSignal;
}

/** Every host that could fill a slot has been taken out of the run. */
export class UnusableHostsError extends InfrastructureError {}

/** Connects to and locks one of each slot's candidates, and waits while others have them. */
export async function lockHosts(
  candidates: readonly (readonly HostEntry[])[],
  context: LockContext,
): Promise<ExistingHost[]> {
  const connected = new Map<HostEntry, ExistingHost>();
  const reach = async (entry: HostEntry): Promise<ExistingHost> => {
    const host = connected.get(entry) ?? (await connectHost(entry, context));
    connected.set(entry, host);
    return host;
  };
  const held: ExistingHost[] = [];
  try {
    for (let told = ''; ;) {
      let busy: string | null = null;
      for (const entries of candidates) busy ??= await lockOne(entries, held, reach, context);
      if (busy === null) return held;
      // Holding some while waiting for others could block a run that does the opposite.
      for (const { lock } of held.splice(0)) await lock.drop();
      if (busy !== told) context.notify((told = busy));
      await sleep(RETRY_MS * (1 + Math.random()), null, { signal: context.signal });
    }
  } catch (error) {
    held.length = 0;
    throw error;
  } finally {
    for (const host of connected.values()) if (!held.includes(host)) host.remote.connection.close();
  }
}

// Adds a host to `held` and gives null, or says what there is to wait for.
async function lockOne(
  entries: readonly HostEntry[],
  held: ExistingHost[],
  reach: (entry: HostEntry) => Promise<ExistingHost>,
  { isUnusable }: LockContext,
): Promise<string | null> {
  let busy: string | undefined;
  let refusal: Error | undefined;
  for (const entry of entries.filter((one) => !held.some((host) => host.entry === one))) {
    const unusable = new UnusableHostsError(`${entry.hostname} could not be restored after an earlier test`);
    if (await isUnusable(entry)) {
      refusal = unusable;
      continue;
    }
    const host = await reach(entry);
    const twin = held.find(({ identity }) => shareAccounts(identity, host.identity))?.entry;
    if (twin) {
      refusal ??= new UsageError(
        `${entry.hostname} (${entry.place}) is the same machine as ${twin.hostname}, and a topology needs both. Give each its own.`,
      );
      continue;
    }
    const holder = await onHost(entry, () => host.lock.take());
    if (holder !== null) {
      busy ??= `Waiting for ${entry.hostname}, which ${holder} is using`;
    } else if (await isUnusable(entry)) {
      // Its last holder gave it up for that very reason.
      await host.lock.drop();
      refusal = unusable;
    } else {
      held.push(host);
      return null;
    }
  }
  if (busy === undefined) throw refusal;
  return busy;
}
