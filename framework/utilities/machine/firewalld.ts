import { isIP } from 'node:net';

import { UsageError } from '../../common/errors.ts';
import { loadScript } from '../../common/script.ts';
import { addressesOf, chainOf, checkTraffic, type FirewallChain, type Traffic } from '../firewall.ts';
import type { Host } from '../host.ts';

type Direction = 'inbound' | 'outbound';
type Verdict = keyof FirewallChain;

// firewall-cmd and a reload take many seconds on a slow machine.
const TIMEOUT_MS = 180_000;

/**
 * The packet filter through firewalld, in two policies that go when the test ends. The test requires `firewalld`.
 * firewalld lets open connections and the loopback interface pass, whatever the rules say.
 */
export class Firewalld {
  /** Packets that arrive. */
  readonly inbound: FirewallChain = chainOf((verdict, traffic) => this.#add('inbound', verdict, traffic));
  /** Packets that leave. */
  readonly outbound: FirewallChain = chainOf((verdict, traffic) => this.#add('outbound', verdict, traffic));
  readonly #host: Host;
  readonly #rules = { inbound: new Set<string>(), outbound: new Set<string>() };
  #prefix: Promise<string> | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  /** Removes the rules of this test. Those of a set-up hook stay. */
  async clear(): Promise<void> {
    if (!this.#prefix) return;
    this.#rules.inbound.clear();
    this.#rules.outbound.clear();
    await this.#apply('firewalld.clear', await this.#prefix);
  }

  /** Why firewalld cannot be used on this host, or `null` when it can. It need not be running yet. */
  async whyUnavailable(): Promise<string | null> {
    const { exitCode } = await this.#host.query('command -v firewall-cmd', [], { reject: false });
    return exitCode === 0 ? null : `${this.#host.name} has no firewalld, as --provider=qemu's hosts have`;
  }

  async #add(direction: Direction, verdict: Verdict, traffic: Traffic): Promise<void> {
    checkTraffic(traffic);
    const addresses = await addressesOf(this.#host, traffic.host);
    const prefix = await (this.#prefix ??= this.#begin());
    for (const rule of richRules(direction, verdict, traffic, addresses)) this.#rules[direction].add(rule);
    await this.#apply(`firewalld.${direction}.${verdict}`, prefix);
  }

  async #begin(): Promise<string> {
    const state = await this.#host.query('exec firewall-cmd --state', [], {
      reject: false,
      timeout: TIMEOUT_MS,
    });
    if (state.exitCode !== 0) {
      // A later rule may find it running.
      this.#prefix = undefined;
      const remedy = "Give the test requires: 'firewalld', and call services.start('firewalld')";
      const said = `${state.stderr}${state.stdout}`.trim().split('\n')[0];
      throw new UsageError(
        `firewalld does not answer on ${this.#host.name} (${said}). ${remedy}. ` +
          'If it is running, see whether selinux.denials() shows its answer.',
      );
    }
    // A set-up hook's rules outlive each test's, so every user of the host has policies of their own.
    const users = await this.#host.once('firewalld policies', async () => ({ open: 0 }));
    const prefix = `shadow-test${users.open++}`;
    this.#host.defer(() => this.clear().then(() => users.open--));
    return prefix;
  }

  async #apply(label: string, prefix: string): Promise<void> {
    const rules = [this.#rules.inbound, this.#rules.outbound].map((set) => [...set].join('\n'));
    const script = loadScript(import.meta.url, 'firewalld.sh');
    await this.#host.query(script, [prefix, ...rules], { label, timeout: TIMEOUT_MS });
  }
}

/** The rules of a firewalld policy file for some traffic to or from `addresses`; with none, any host. */
export function richRules(
  direction: Direction,
  verdict: Verdict,
  { port, protocol }: Traffic,
  addresses: readonly string[],
): string[] {
  const side = direction === 'inbound' ? 'source' : 'destination';
  // Among rules of one priority, firewalld refuses before it accepts.
  const rule = verdict === 'accept' ? 'rule priority="-1"' : 'rule';
  const starts = addresses.map(
    (address) => `<${rule} family="ipv${isIP(address)}"><${side} address="${address}"/>`,
  );
  const protocols = protocol ? [protocol] : port === undefined ? [null] : ['tcp', 'udp'];
  return (starts.length > 0 ? starts : [`<${rule}>`]).flatMap((start) =>
    protocols.map((name) => {
      const match =
        port === undefined ? `<protocol value="${name}"/>` : `<port port="${port}" protocol="${name}"/>`;
      return `${start}${name === null ? '' : match}<${verdict}/></rule>`;
    }),
  );
}
