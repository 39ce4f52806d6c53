import { inspect } from 'node:util';

import { UsageError } from '../../common/errors.ts';
import { loadScript } from '../../common/script.ts';
import { addressesOf, checkTraffic, type Traffic } from '../firewall.ts';
import type { Host } from '../host.ts';
import { checkFilter } from './filters.ts';

/** What happens to packets. At least one field is needed. */
export interface Impairment {
  /** How long each is held back, in milliseconds. */
  readonly delay?: number;
  /** How many are lost, from 0 to 100 per cent. */
  readonly loss?: number;
}

const MAXIMUM = { delay: 60_000, loss: 100 } as const;
// The first of a prio qdisc's 16 bands carries the packets that no rule is for.
const [FIRST_BAND, LAST_BAND] = [2, 16];
// A network namespace of its own keeps the probe off the host's interfaces.
const PROBE = `command -v tc >/dev/null && command -v ip >/dev/null || { echo "iproute2 is not installed" >&2; exit 1; }
set -- sh -c 'tc qdisc add dev lo root handle 5d1: prio && { tc qdisc add dev lo parent 5d1:1 netem; s=$?; tc qdisc del dev lo root; exit $s; }'
if unshare -n true 2>/dev/null; then exec unshare -n "$@"; else exec "$@"; fi`;

/** Slows or loses the packets that a host sends to another, until the test ends. The test requires `tc`. */
export class TrafficControl {
  readonly #host: Host;
  readonly #removals: (() => Promise<void>)[] = [];

  constructor(host: Host) {
    this.#host = host;
  }

  /** Impairs the packets for a role, a name or an address. A later rule for the same host wins. */
  async impair(to: NonNullable<Traffic['host']>, impairment: Impairment): Promise<void> {
    checkTraffic({ host: to }, 'A tc rule');
    const netem = netemArguments(impairment);
    const reason = await this.whyUnavailable();
    if (reason !== null) throw new UsageError(`${reason}. Give the test requires: 'tc'.`);
    // The bands of a set-up hook's rules stay taken.
    const bands = await this.#host.once('tc bands', async () => new Set<number>());
    for (const address of await addressesOf(this.#host, to)) {
      const band = Math.max(FIRST_BAND - 1, ...bands) + 1;
      if (band > LAST_BAND)
        throw new UsageError(
          `tc holds rules for ${LAST_BAND - FIRST_BAND + 1} addresses. Call tc.clear first.`,
        );
      bands.add(band);
      let device: string | null = null;
      if (this.#removals.length === 0) this.#host.defer(() => this.clear());
      this.#removals.push(async () => {
        if (device !== null) await this.#run('remove', device, band);
        bands.delete(band);
      });
      device = await this.#run('add', address, band, ...netem);
    }
  }

  /** Removes the rules of this test. Those of a set-up hook stay. */
  async clear(): Promise<void> {
    for (const remove of this.#removals.splice(0).reverse()) await remove();
  }

  /** Why packets cannot be impaired on this host, or `null` when they can. */
  whyUnavailable(): Promise<string | null> {
    return this.#host.once('tc works', async () => {
      const { exitCode, stderr } = await this.#host.query(PROBE, [], { reject: false });
      if (exitCode === 0) return null;
      const remedy = "It needs iproute2, NET_ADMIN and a kernel with netem, as --provider=qemu's hosts have";
      return `${this.#host.name} cannot delay packets (${stderr.trim().split('\n')[0]}). ${remedy}`;
    });
  }

  async #run(...args: (string | number)[]): Promise<string> {
    const script = loadScript(import.meta.url, 'tc.sh');
    return (await this.#host.query(script, args, { label: `tc ${args.join(' ')}` })).stdout.trim();
  }
}

/** The arguments of the netem qdisc. Throws when the impairment is wrong. */
export function netemArguments(impairment: Impairment): string[] {
  checkFilter('tc.impair', impairment, Object.keys(MAXIMUM));
  const words = (['delay', 'loss'] as const).flatMap((name) => {
    const value = impairment[name];
    if (value === undefined) return [];
    if (typeof value === 'number' && value >= 0 && value <= MAXIMUM[name])
      return [name, `${value.toFixed(3)}${name === 'delay' ? 'ms' : '%'}`];
    throw new UsageError(`tc.impair takes a ${name} from 0 to ${MAXIMUM[name]}, not ${inspect(value)}.`);
  });
  if (words.length === 0) throw new UsageError('tc.impair needs a delay, a loss or both.');
  return words;
}
