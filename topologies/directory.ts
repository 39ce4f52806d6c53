import type { TestAPI } from 'vitest';

import { defineTopology, imageFolder, LdapRole, ShadowRole, type Topology } from '../framework/index.ts';
import '../framework/roles/shadow/matchers.ts';

/** A host with shadow, and an LDAP server whose users and groups it sees through NSS and PAM. */
export const topology: Topology<{ client: { role: typeof ShadowRole }; ldap: { role: typeof LdapRole } }> =
  defineTopology({
    name: 'directory',
    roles: {
      client: { role: ShadowRole, image: { layer: imageFolder('ldap-client') }, capabilities: ['NET_ADMIN'] },
      ldap: { role: LdapRole, image: { folder: imageFolder('ldap') }, capabilities: ['NET_ADMIN'] },
    },
    requires: ['container', 'program:nslcd'],
    setup: ({ client, ldap }) => ldap.enrol(client),
  });

/** vitest's `test` with the `client` and `ldap` fixtures. */
export const test: TestAPI<{ client: ShadowRole; ldap: LdapRole }> = topology.test;
