import { isIP } from 'node:net';

import { type ExistingHost, onHost } from './existing-host.ts';
import { HOST_STATE_DIR } from './lock.ts';
import { HostRestorer } from './restore/restorer.ts';
import { decode } from '../../transport/bytes.ts';
import { secrets } from '../../common/secrets.ts';
import type { ProviderContext, WantedHost } from '../provider.ts';
import type { Machine } from '../machine.ts';
import { allFinished } from '../../common/undo-stack.ts';

const READ_HASHES = 'cat /etc/passwd /etc/shadow /etc/group /etc/gshadow';
const APPEND_NAMES = String.raw`printf '%s\n' '' "$@" >>/etc/hosts`;

/** A locked host that is to serve a topology. */
export class BorrowedHost {
  /** The connected host. */
  readonly host: ExistingHost;
  /** Its backup and restore. */
  readonly restorer: HostRestorer;
  /** Its name in the topology. */
  readonly name: string;

  constructor(host: ExistingHost, { name, ignored, compareContent }: WantedHost) {
    this.host = host;
    this.name = name;
    this.restorer = new HostRestorer(host.remote, {
      stateDir: HOST_STATE_DIR,
      marker: host.marker,
      paths: host.entry.restorePaths,
      ignored,
      compareContent,
      isLocked: () => host.lock.isHeld,
    });
  }

  /** Repairs it if need be, and backs it up. */
  async backUp(notify: (text: string) => void): Promise<void> {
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
  hostsFile: string,
  context: ProviderContext,
): Promise<Machine[]> {
  await allFinished(borrowed.map((one) => one.backUp((text) => context.say('notice', text))));
  const addresses = await allFinished(borrowed.map(({ host }) => addressOf(host, borrowed)));
  const lines = borrowed
    .map(({ name }, at) => `${addresses[at]} ${name}`)
    .filter((_, at) => isIP(addresses[at] ?? ''));
  for (const { host, restorer } of borrowed.length > 1 && lines.length > 0 ? borrowed : []) {
    await restorer.track(['/etc/hosts']);
    await host.remote.demand('write /etc/hosts', APPEND_NAMES, lines);
  }
  return borrowed.map(({ host: { entry, remote }, restorer }, at) => ({
    address: addresses[at] as string,
    config: entry.config,
    domain: entry.domain,
    fileConfig: entry.fileConfig,
    artifacts: entry.artifacts,
    stateDir: restorer.scratchDir,
    disposable: false,
    privileged: context.privileged,
    origin: `${entry.hostname} of ${hostsFile}`,
    remote,
    restore: restorer,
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
