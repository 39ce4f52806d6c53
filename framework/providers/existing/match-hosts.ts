import { basename } from 'node:path';

import type { HostEntry, Inventory } from './hosts-file/inventory.ts';
import type { WantedHost } from '../provider.ts';

// What shadow's own pytest-mh suite calls its role and its topology.
const UPSTREAM_NAME: Readonly<Record<string, string>> = { client: 'shadow' };

/** The hosts that could fill each slot, from the first domain that has enough; or why there are none. */
export function matchHosts(
  { file, domains }: Inventory,
  slots: readonly WantedHost[],
): HostEntry[][] | string {
  const special = slots.find(({ tmpfs }) => Object.keys(tmpfs ?? {}).length > 0);
  if (special) return `${special.name} needs a tmpfs, which only the harness's own containers get`;

  const serving = (hosts: readonly HostEntry[], { fixture }: WantedHost): HostEntry[] =>
    hosts.filter(({ role, isLinux }) => isLinux && namesOf(fixture).includes(role));
  const wanted = ({ fixture }: WantedHost): number => slots.filter((slot) => slot.fixture === fixture).length;
  const lacking = (hosts: readonly HostEntry[]): WantedHost | undefined =>
    slots.find((slot) => serving(hosts, slot).length < wanted(slot));
  const domain = domains.find((hosts) => !lacking(hosts));
  if (domain) return slots.map((slot) => serving(domain, slot));

  const slot = lacking(domains.flat());
  if (!slot)
    return `no one domain of ${basename(file)} has hosts for ${slots.map(({ name }) => name).join(', ')}`;
  const amount = wanted(slot) === 1 ? 'no Linux host' : `fewer than ${wanted(slot)} Linux hosts`;
  return `${basename(file)} has ${amount} with the role ${namesOf(slot.fixture).join(' or ')}`;
}

/** Whether the file says that its hosts have had a topology's set-up. */
export function isProvisioned({ provisioned }: Inventory, topology: string): boolean {
  return namesOf(topology).some((name) => provisioned.includes(name));
}

function namesOf(name: string): string[] {
  return Object.hasOwn(UPSTREAM_NAME, name) ? [name, UPSTREAM_NAME[name] as string] : [name];
}
