import { UsageError } from '../common/errors.ts';
import type { Host } from './host.ts';

const KERNEL_NAME = '/proc/sys/kernel/hostname';
// Engines mount /proc/sys read-only, and some images have no hostname program.
const SET = `if command -v hostname >/dev/null; then hostname "$1"; else printf %s "$1" >${KERNEL_NAME}; fi`;
const LABEL = /^[a-z\d]([a-z\d-]*[a-z\d])?$/i;
const MAX_LENGTH = 64;

/** The name that a host gives itself. Other hosts keep reaching it by its name in the topology. */
export class Hostname {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
  }

  /** The kernel's host name. */
  async get(): Promise<string> {
    return (await this.#host.query(`cat ${KERNEL_NAME}`, [], { label: 'hostname.get' })).stdout.slice(0, -1);
  }

  /** Sets the kernel's host name until the test ends, and makes it resolve on this host. */
  async set(name: string): Promise<void> {
    const labels = typeof name === 'string' && name.length <= MAX_LENGTH ? name.split('.') : [''];
    if (!labels.every((label) => LABEL.test(label))) {
      throw new UsageError(
        `A host name is up to ${MAX_LENGTH} letters, digits, inner dashes and dots, not ${JSON.stringify(name)}.`,
      );
    }
    const reason = await this.whyUnavailable();
    if (reason !== null) throw new UsageError(`${reason}.`);
    const before = await this.get();
    this.#host.defer(() => this.#host.query(SET, [before], { label: `hostname undo ${before}` }));
    await this.#host.willChange('/etc/hosts');
    // Programs look their own host up, and would wait for a name server.
    const script = String.raw`${SET} && printf '\n127.0.1.1 %s\n' "$1" >>/etc/hosts`;
    await this.#host.query(script, [name], { label: `hostname.set ${name}` });
  }

  /** Why the name cannot be set on this host, or `null` when it can. */
  async whyUnavailable(): Promise<string | null> {
    const probe = `set -- "$(cat ${KERNEL_NAME})"; ${SET}`;
    const { exitCode, stderr } = await this.#host.query(probe, [], { reject: false });
    if (exitCode === 0) return null;
    const remedy = "A container needs capabilities: ['SYS_ADMIN'] in its topology";
    return `${this.#host.name} cannot change its name (${stderr.trim()}). ${remedy}`;
  }
}
