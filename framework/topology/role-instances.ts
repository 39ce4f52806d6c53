import type { Role } from '../roles/role.ts';
import type { Fixtures, RoleSpecs } from './definition.ts';
import { HostHandle } from './host-handle.ts';
import type { Lease } from './lease.ts';
import type { ManagedHost } from './managed-host.ts';

/** One host in its role, under one lease. */
export interface Member {
  /** The host. */
  readonly host: ManagedHost;
  /** The lease's handle on it. */
  readonly handle: HostHandle;
  /** The role's instance. */
  readonly role: Role;
}

/** The hosts of a topology in their roles, under one lease. */
export interface RoleInstances {
  /** Every host, in the topology's order. */
  readonly members: readonly Member[];
  /** The roles by fixture name, as tests and hooks get them. */
  readonly fixtures: Fixtures<RoleSpecs>;
}

/** Makes a new instance of each host's role. */
export function instantiateRoles(hosts: readonly ManagedHost[], lease: Lease): RoleInstances {
  const members = hosts.map((host) => {
    const handle = new HostHandle(host, lease);
    return { host, handle, role: new host.slot.spec.role(handle) };
  });
  const fixtures = members.map(({ host: { slot }, role }) => {
    const peers = members.filter(({ host }) => host.slot.fixture === slot.fixture).map((peer) => peer.role);
    return [slot.fixture, slot.spec.count === undefined ? role : peers];
  });
  return { members, fixtures: Object.fromEntries(fixtures) as Fixtures<RoleSpecs> };
}
