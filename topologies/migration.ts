import type { TestAPI } from 'vitest';

import { defineTopology, ShadowRole, type Topology } from '../framework/index.ts';
import '../framework/roles/shadow/matchers.ts';

/** Two hosts with shadow: the `target` has the run's distro, and the `source` is an old server, on Debian 12. */
export const topology: Topology<{ target: typeof ShadowRole; source: { role: typeof ShadowRole } }> =
  defineTopology({
    name: 'migration',
    roles: { target: ShadowRole, source: { role: ShadowRole, image: { distro: 'debian:12' } } },
  });

/** vitest's `test` with the `source` and `target` fixtures. */
export const test: TestAPI<{ source: ShadowRole; target: ShadowRole }> = topology.test;
