import { basename } from 'node:path';

import type { HostEntry, Inventory } from './hosts-file/inventory.ts';
import type { WantedHost } from '../provider.ts';

// What shadow's own pytest-mh suite calls its role and its topology.
const UPSTREAM_NAME: Readonly<Record<string, string>> = { client: 'shadow' };

/** What matching needs to know about a host. It holds no secret. */
export type HostOutline = Pick<HostEntry, 'role' | 'isLinux'> & {
  readonly domain: { readonly id: string | null };
};

/** The hosts of a file, by domain. */
export interface HostLayout<Host extends HostOutline = HostOutline> {
  /** The file's path. */
  readonly file: string;
  /** The hosts of each domain. */
  readonly domains: readonly (readonly Host[])[];
}

/**
 * The hosts that could fill each slot, or why there are none. A slot that names a domain is filled from that one,
 * and all the others from the first domain that has enough.
 */
export function matchHosts<Host extends HostOutline>(
  { file, domains }: HostLayout<Host>,
  slots: readonly WantedHost[],
): Host[][] | string {
  const special = slots.find(({ tmpfs }) => Object.keys(tmpfs ?? {}).length > 0);
  if (special) return `${special.name} needs a tmpfs, which only the harness's own containers get`;

  const named = (id: string): Host[] => domains.flat().filter(({ domain }) => domain.id === id);
  for (const id of new Set(slots.flatMap(({ domain }) => domain ?? []))) {
    if (named(id).length === 0) return `${basename(file)} has no hosts in a domain with the id ${id}`;
    const lack = findLack(
      named(id),
      slots.filter(({ domain }) => domain === id),
    );
    if (lack) return `the domain ${id} of ${basename(file)} has ${lack}`;
  }
  const free = slots.filter(({ domain }) => domain === undefined);
  const takersIn = (hosts: readonly Host[]): WantedHost[] =>
    slots.filter(({ domain }) => domain === undefined || domain === hosts[0]?.domain.id);
  const home = free.length === 0 ? [] : domains.find((hosts) => !findLack(hosts, takersIn(hosts)));
  if (home) return slots.map((slot) => serving(slot.domain === undefined ? home : named(slot.domain), slot));

  const lack = findLack(domains.flat(), slots);
  if (lack) return `${basename(file)} has ${lack}`;
  return `no one domain of ${basename(file)} has hosts for ${free.map(({ name }) => name).join(', ')}`;
}

/** Whether these slots need every host of the file, and no more. */
export function needsAllHosts(layout: HostLayout, slots: readonly WantedHost[]): boolean {
  return slots.length === layout.domains.flat().length && typeof matchHosts(layout, slots) !== 'string';
}

/** The roles and domains of a file's hosts, without anything that a worker's configuration must not carry. */
export function layoutOf({ file, domains }: Inventory): HostLayout {
  const outline = ({ role, isLinux, domain: { id } }: HostEntry): HostOutline => ({
    role,
    isLinux,
    domain: { id },
  });
  return { file, domains: domains.map((hosts) => hosts.map(outline)) };
}

/** Whether the file says that its hosts have had a topology's set-up. */
export function isProvisioned({ provisioned }: Inventory, topology: string): boolean {
  return namesOf(topology).some((name) => provisioned.includes(name));
}

function serving<Host extends HostOutline>(hosts: readonly Host[], slot: WantedHost): Host[] {
  return hosts.filter(({ role, isLinux }) => isLinux && rolesOf(slot).includes(role));
}

function findLack(hosts: readonly HostOutline[], slots: readonly WantedHost[]): string | null {
  for (const slot of slots) {
    const wanted = slots.filter((other) =>
      rolesOf(other).every((role) => rolesOf(slot).includes(role)),
    ).length;
    if (serving(hosts, slot).length >= wanted) continue;
    const amount = wanted === 1 ? 'no Linux host' : `fewer than ${wanted} Linux hosts`;
    return `${amount} with the role ${rolesOf(slot).join(' or ')}`;
  }
  return null;
}

function rolesOf({ fixture, hostRole }: WantedHost): string[] {
  return namesOf(hostRole === UPSTREAM_NAME['client'] ? 'client' : (hostRole ?? fixture));
}

function namesOf(name: string): string[] {
  return Object.hasOwn(UPSTREAM_NAME, name) ? [name, UPSTREAM_NAME[name] as string] : [name];
}
