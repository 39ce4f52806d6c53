import { isIP } from 'node:net';

import { type ExistingHost, onHost } from '../providers/existing/existing-host.ts';
import { HOST_STATE_DIR } from '../providers/existing/lock.ts';
import { HostRestorer } from '../state/existing/restorer.ts';
import { decode } from '../transport/bytes.ts';
import { secrets } from '../transport/secrets.ts';
import type { Slot } from './definition.ts';
import type { SuppliedMachine } from './managed-host.ts';
import { allFinished } from './undo-stack.ts';

const READ_HASHES = 'cat /etc/passwd /etc/shadow /etc/group /etc/gshadow';
const APPEND_NAMES = String.raw`printf '%s\n' '' "$@" >>/etc/hosts`;

/** What `prepareMachines` needs from the run. */
export interface PrepareOptions {
  /** Whether the user opted in to tests that need extra privileges. */
  readonly privileged: boolean;
  /** Tells the user something. */
  readonly notify: (text: string) => void;
}

/** A locked host that is to fill a slot. */
export class BorrowedHost {
  /** The connected host. */
  readonly host: ExistingHost;
  /** Its backup and restore. */
  readonly restorer: HostRestorer;
  /** Its place in the topology. */
  readonly slot: Slot;

  constructor(host: ExistingHost, slot: Slot) {
    const { ignore = [], compareContent = [] } = slot.spec.role.restore;
    this.host = host;
    this.slot = slot;
    this.restorer = new HostRestorer(host.remote, {
      stateDir: HOST_STATE_DIR,
      marker: host.marker,
      paths: host.entry.restorePaths,
      ignored: ignore,
      compareContent,
      isLocked: () => host.lock.isHeld,
    });
  }

  /** Repairs it if need be, and backs it up. */
  async backUp(notify: PrepareOptions['notify']): Promise<void> {
    const { entry, remote } = this.host;
    const news = await onHost(entry, () => this.restorer.repairAndBackUp());
    if (news !== null) notify(`${entry.hostname}: ${news}`);
    // Logs and diffs show the account files, and the hashes of a real machine's passwords are secrets too.
    const { stdout } = await remote.query(READ_HASHES);
    secrets.add(decode(stdout).match(/(?<=^[^:\n]*:!*)[\w$./][^:\n]{12,}/gm) ?? []);
  }

  /** Puts it back as it was before the run, or throws. The lock is kept. */
  handBack(): Promise<void> {
    return onHost(this.host.entry, () => this.restorer.restoreOriginal());
  }
}

/** Makes the machines of a topology out of borrowed hosts. Several get each other's names, as containers do. */
export async function prepareMachines(
  borrowed: readonly BorrowedHost[],
  { privileged, notify }: PrepareOptions,
): Promise<SuppliedMachine[]> {
  await allFinished(borrowed.map((one) => one.backUp(notify)));
  const addresses = await allFinished(borrowed.map(({ host }) => addressOf(host, borrowed)));
  const lines = borrowed
    .map(({ slot }, at) => `${addresses[at]} ${slot.name}`)
    .filter((_, at) => isIP(addresses[at] ?? ''));
  for (const { host, restorer } of borrowed.length > 1 && lines.length > 0 ? borrowed : []) {
    await restorer.track(['/etc/hosts']);
    await host.remote.demand('write /etc/hosts', APPEND_NAMES, lines);
  }
  return borrowed.map(({ host: { entry, remote }, restorer }, at) => ({
    address: addresses[at] as string,
    config: entry.config,
    artifacts: entry.artifacts,
    stateDir: restorer.scratchDir,
    disposable: false,
    privileged,
    remote,
    custody: restorer,
    release: async () => remote.connection.close(),
  }));
}

// pytest-mh's hosts know each other by hostname. Failing that, the address that we reached may serve.
async function addressOf(host: ExistingHost, all: readonly BorrowedHost[]): Promise<string> {
  const { hostname } = host.entry;
  const peer = all.find((other) => other.host !== host)?.host;
  const answer = await peer?.remote.query('getent hosts "$1"', [hostname]);
  return (answer && /^\S+/.exec(decode(answer.stdout))?.[0]) ?? host.address ?? hostname;
}
