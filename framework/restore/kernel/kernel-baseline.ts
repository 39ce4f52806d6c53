import { decode } from '../../transport/bytes.ts';
import type { Remote } from '../../transport/remote.ts';
import { loadScript } from '../../common/script.ts';
import { UnrestorableError } from '../repair.ts';
import { type IpcObject, type KernelReading, parseReading } from './reading.ts';
import { findKernelSources, type HostKind, kernelScript, type KernelSources } from './sources.ts';

// Setting one sysctl can change others, as ip_forward does.
const SETTING_ROUNDS = 3;

/** What the kernel holds for a host besides files and processes, as every test must find it. */
export class KernelBaseline {
  /** Where its state is read from. */
  readonly sources: KernelSources;
  readonly #remote: Remote;
  readonly #kind: HostKind;
  readonly #expected: KernelReading;
  // The objects that were found in use, which makes them somebody else's for good.
  readonly #used: Set<string>;
  // Those of an account, which are looked at again once that account may be gone.
  readonly #owned = new Set<string>();

  private constructor(
    remote: Remote,
    kind: HostKind,
    sources: KernelSources,
    now: KernelReading,
    used: Set<string>,
  ) {
    this.#remote = remote;
    this.#kind = kind;
    this.sources = sources;
    this.#expected = now;
    this.#used = used;
  }

  /** Records the host as it is now. */
  static async take(remote: Remote, kind: HostKind): Promise<KernelBaseline> {
    const sources = await findKernelSources(remote, kind);
    return new KernelBaseline(remote, kind, sources, await read(remote, sources), new Set());
  }

  /** A baseline of the same host as it is now, such as after a topology's set-up. */
  async retake(): Promise<KernelBaseline> {
    return new KernelBaseline(this.#remote, this.#kind, this.sources, await this.read(), this.#used);
  }

  /** The same baseline with the IPC objects that are there now, for when services have been restarted. */
  async withPresentObjects(): Promise<KernelBaseline> {
    const expected = { ...this.#expected, objects: (await this.read()).objects };
    return new KernelBaseline(this.#remote, this.#kind, this.sources, expected, this.#used);
  }

  /** Reads the host, in a round trip of its own. */
  read(): Promise<KernelReading> {
    return read(this.#remote, this.sources);
  }

  /** What has changed and cannot be put back, or `null`. */
  findDamage(now: KernelReading): string | null {
    const { fixed, objects } = this.#expected;
    const changed = [...fixed.keys(), ...now.fixed.keys()].find(
      (one) => fixed.get(one) !== now.fixed.get(one),
    );
    if (changed) return `the ${changed} have changed`;
    if (this.#kind === 'shared') return null;
    const [name] = [...objects].find(([key, { state }]) => now.objects.get(key)?.state !== state) ?? [];
    return name ? `the IPC object ${name}, which was there before the test, was changed or removed` : null;
  }

  /** Removes new objects, puts settings back and confirms both, or throws. Call it once the files are restored. */
  async restore(found: KernelReading): Promise<void> {
    let now = found;
    const removed: string[] = [];
    for (const [key, object] of now.objects) {
      if (this.#expected.objects.has(key) || this.#used.has(key) || this.#owned.has(key)) continue;
      const verdict = await this.#remove(object);
      if (verdict === '') removed.push(key);
      else (verdict === 'used' ? this.#used : this.#owned).add(key);
    }
    if (removed.length > 0) now = await this.read();
    const kept = removed.find((key) => now.objects.has(key));
    if (kept) throw new UnrestorableError(`the IPC object ${kept} cannot be removed. Is ipcrm installed?`);

    for (let round = 0; ; round++) {
      const wrong = [...this.#expected.settings].filter(
        ([path, value]) => (now.settings.get(path) ?? value) !== value,
      );
      if (wrong.length === 0) return;
      if (round === SETTING_ROUNDS)
        throw new UnrestorableError(`${wrong[0]?.[0]} was changed, and cannot be set back`);
      for (const setting of wrong)
        await this.#remote.query(loadScript(import.meta.url, 'write-setting.sh'), setting);
      now = await this.read();
    }
  }

  async #remove({ kind, name, creator, pids, isAttached }: IpcObject): Promise<string> {
    if (isAttached) return 'used';
    const script = loadScript(import.meta.url, 'remove-object.sh');
    const { stdout } = await this.#remote.query(script, [this.#kind, kind, name, creator, ...pids]);
    return decode(stdout).trim();
  }
}

async function read(remote: Remote, sources: KernelSources): Promise<KernelReading> {
  return parseReading(decode(await remote.demand("read the kernel's state", kernelScript(sources))));
}
