import { isIP } from 'node:net';
import { UsageError } from '../common/errors.ts';
import { didYouMean } from '../common/nearest.ts';
import { loadScript } from '../common/script.ts';
import type { Host } from './host.ts';

/** The packets that a rule is for. Each field narrows it. */
export interface Traffic {
  /** The destination port: this host's for `inbound`, the other's for `outbound`. */
  readonly port?: number;
  /** The other host: a role, a name or an IP address. */
  readonly host?: string | { readonly host: Pick<Host, 'address'> };
  /** The default is both with a port, and every protocol without one. */
  readonly protocol?: 'tcp' | 'udp';
}

/** The rules for one direction. */
export interface FirewallChain {
  /** Exempts the packets from the test's other rules, whether those came earlier or later. */
  accept(traffic: Traffic): Promise<void>;
  /** Discards the packets, so that the sender waits. */
  drop(traffic: Traffic): Promise<void>;
  /** Refuses the packets, so that the sender fails at once. */
  reject(traffic: Traffic): Promise<void>;
}

type Direction = 'inbound' | 'outbound';
type Verdict = keyof FirewallChain;

const TABLE = 'inet shadow_test';
const FIELDS = ['port', 'host', 'protocol'];
const REMEDY = "A container needs nftables, and capabilities: ['NET_ADMIN'] in its topology";

/** A host's packet filter, in an nftables table of its own that goes when the test ends. It cuts open connections too. */
export class Firewall {
  /** Packets that arrive. */
  readonly inbound: FirewallChain = chainOf((verdict, traffic) => this.#add('inbound', verdict, traffic));
  /** Packets that leave. */
  readonly outbound: FirewallChain = chainOf((verdict, traffic) => this.#add('outbound', verdict, traffic));
  readonly #host: Host;
  #table: Promise<string> | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  /** Removes the rules of this test. Those of a set-up hook stay. */
  async clear(): Promise<void> {
    if (!this.#table) return;
    const table = await this.#table;
    await this.#nft('firewall.clear', `flush chain ${table} inbound\nflush chain ${table} outbound\n`);
  }

  /** Why the firewall cannot be used on this host, or `null` when it can. */
  async whyUnavailable(): Promise<string | null> {
    const probe =
      'command -v nft >/dev/null || { echo "nft is not installed" >&2; exit 1; }; nft list tables';
    const { exitCode, stderr } = await this.#host.query(probe, [], { reject: false });
    if (exitCode === 0) return null;
    return `${this.#host.name} cannot filter packets (${stderr.trim().split('\n')[0]}). ${REMEDY}`;
  }

  async #add(direction: Direction, verdict: Verdict, traffic: Traffic): Promise<void> {
    checkTraffic(traffic);
    const rules = rulesFor(direction, verdict, traffic, await addressesOf(this.#host, traffic.host));
    const table = await (this.#table ??= this.#create());
    const placing = verdict === 'accept' ? 'insert' : 'add';
    const commands = rules.map((rule) => `${placing} rule ${table} ${direction} ${rule}\n`);
    await this.#nft(`firewall.${direction}.${verdict}`, commands.join(''));
  }

  async #create(): Promise<string> {
    const reason = await this.whyUnavailable();
    if (reason !== null) throw new UsageError(`${reason}.`);
    // A set-up hook's rules outlive each test's, so every user of the host has a table of their own.
    const tables = await this.#host.once('firewall tables', async () => ({ open: 0 }));
    const table = `${TABLE}_${tables.open++}`;
    // Adding it first makes the deletion succeed whether or not it exists.
    const removal = `add table ${table}\ndelete table ${table}\n`;
    this.#host.defer(() => this.#nft('firewall undo', removal).then(() => tables.open--));
    await this.#host.query(loadScript(import.meta.url, 'create-firewall.sh'), [table, removal]);
    return table;
  }

  async #nft(label: string, input: string): Promise<void> {
    await this.#host.query('exec nft -f -', [], { label, input });
  }
}

/** The IP addresses by which `host` knows another. Without another there are none. */
export async function addressesOf(host: Host, other: Traffic['host']): Promise<string[]> {
  if (other === undefined) return [];
  const name = typeof other === 'string' ? other : other.host.address;
  if (isIP(name) !== 0 && !name.includes('%')) return [name];
  const { stdout } = await host.query('exec getent ahosts "$1"', [name], { reject: false });
  const addresses = new Set(stdout.split(/\s/).filter((word) => isIP(word) !== 0));
  if (addresses.size > 0) return [...addresses];
  throw new UsageError(`${host.name} knows no host "${name}". Give the rule a role or an address.`);
}

/** The nftables rules for some traffic to or from `addresses`; with none, any host. */
export function rulesFor(
  direction: Direction,
  verdict: Verdict,
  { port, protocol }: Traffic,
  addresses: readonly string[],
): string[] {
  const side = direction === 'inbound' ? 'saddr' : 'daddr';
  const peers = addresses.map((address) => `${isIP(address) === 6 ? 'ip6' : 'ip'} ${side} ${address} `);
  const protocols = protocol ? [protocol] : ['tcp', port === undefined ? null : 'udp'];
  return (peers.length > 0 ? peers : ['']).flatMap((peer) =>
    protocols.map((name) => {
      const match = port === undefined ? `meta l4proto ${name} ` : `${name} dport ${port} `;
      // An open TCP connection outlasts an ICMP error, and not a reset.
      const action = verdict === 'reject' && name === 'tcp' ? 'reject with tcp reset' : verdict;
      return peer + (name === null ? '' : match) + action;
    }),
  );
}

/** Throws unless `traffic` is safe to spell as a rule. */
export function checkTraffic(traffic: Traffic, subject: string = 'A firewall rule'): void {
  const refuse = (problem: string): never => {
    throw new UsageError(`${subject} ${problem}`);
  };
  if (typeof traffic !== 'object' || traffic === null)
    refuse(`is written like { port: 389 } or { host: ldap }, not ${JSON.stringify(traffic)}.`);
  for (const field of Object.keys(traffic))
    if (!FIELDS.includes(field)) refuse(`has no field "${field}".${didYouMean(field, FIELDS)}`);
  const { port, host, protocol } = traffic;
  if (port === undefined && host === undefined) refuse('needs a port, a host or both.');
  if (port !== undefined && !(Number.isInteger(port) && port >= 1 && port <= 65_535))
    refuse(`takes a port from 1 to 65535, not ${JSON.stringify(port)}.`);
  if (protocol !== undefined && protocol !== 'tcp' && protocol !== 'udp')
    refuse(`takes the protocol tcp or udp, not ${JSON.stringify(protocol)}.`);
  if (host !== undefined && !/^[^-]/.test((typeof host === 'string' ? host : host?.host?.address) ?? ''))
    refuse('takes one role, name or IP address as its host.');
}

/** The chain that hands each of its rules to `add`. */
export function chainOf(
  add: (verdict: keyof FirewallChain, traffic: Traffic) => Promise<void>,
): FirewallChain {
  return {
    accept: (traffic) => add('accept', traffic),
    drop: (traffic) => add('drop', traffic),
    reject: (traffic) => add('reject', traffic),
  };
}
