import type { Leftovers } from '../restore/baseline.ts';
import { describeChanges, matchFiles } from '../restore/describe-changes.ts';
import { Lister } from '../restore/listing.ts';
import { messageOf } from '../common/errors.ts';
import { patternsFor, type Phase } from '../common/phases.ts';
import type { TopologyDefinition } from './definition.ts';
import type { Lease } from './lease.ts';
import type { ManagedHost } from './managed-host.ts';

const MAX_FILE_BYTES = 10_000_000;
const MAX_HOST_BYTES = 50_000_000;
const MAX_FILES = 500;

/** The artifacts of one test or phase. Whatever cannot be had is noted, and never hides the test's own failure. */
export class Evidence {
  readonly #files: { name: string; content: string | Uint8Array }[] = [];
  readonly #gaps: string[] = [];

  /** Everything that was gathered. */
  get artifacts(): readonly { readonly name: string; readonly content: string | Uint8Array }[] {
    const gaps = { name: 'not-collected.txt', content: `${this.#gaps.join('\n')}\n` };
    return this.#gaps.length > 0 ? [...this.#files, gaps] : this.#files;
  }

  /** Gathers what roles offer. */
  async addOffered(lease: Lease): Promise<void> {
    for (const { name, produce } of lease.artifacts) await this.#add(name, produce);
  }

  /** Gathers the files that the topology, each role and each host list for these phases. */
  async addListed(
    { topology, hosts }: { topology: TopologyDefinition; hosts: readonly ManagedHost[] },
    ...phases: Phase[]
  ): Promise<void> {
    for (const host of hosts) {
      const lists = [topology.artifacts, host.slot.spec.artifacts, host.machine.artifacts];
      const all = [...new Set(phases.flatMap((phase) => lists.flatMap((list) => patternsFor(list, phase))))];
      if (all.length > 0) await this.#add(`${host.slot.name}/files`, () => this.#addFiles(host, all));
    }
  }

  /** Adds a diff of what the test changed on a host. */
  async addChanges({ slot, machine, baseline }: ManagedHost, { changes }: Leftovers): Promise<void> {
    if (!baseline) return;
    await this.#add(`${slot.name}/changes.diff`, () =>
      describeChanges(machine.remote, baseline.files, changes),
    );
  }

  async #addFiles({ slot, machine, baseline }: ManagedHost, patterns: readonly string[]): Promise<null> {
    const entries = await matchFiles(
      machine.remote,
      baseline?.files.way.lister ?? new Lister(false),
      patterns,
    );
    let budget = MAX_HOST_BYTES;
    for (const { path, size, type } of entries.slice(0, MAX_FILES)) {
      const name = `${slot.name}/files${path}`;
      if (type !== '-') this.#gaps.push(`${name}: not a regular file`);
      else if (size > Math.min(MAX_FILE_BYTES, budget))
        this.#gaps.push(`${name}: too large, at ${size} bytes`);
      else {
        budget -= size;
        await this.#add(name, () => machine.remote.demand(`read ${path}`, 'cat "$1"', [path]));
      }
    }
    if (entries.length > MAX_FILES) this.#gaps.push(`${slot.name}: ${entries.length - MAX_FILES} more files`);
    return null;
  }

  async #add(name: string, produce: () => Promise<string | Uint8Array | null>): Promise<void> {
    try {
      const content = await produce();
      if (content !== null) this.#files.push({ name, content });
    } catch (error) {
      this.#gaps.push(`${name}: ${messageOf(error)}`);
    }
  }
}
