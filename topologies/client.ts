import type { TestAPI } from 'vitest';

import { defineTopology, ShadowRole, type Topology } from '../framework/index.ts';
import '../framework/roles/shadow/matchers.ts';

/** One host with shadow, and no network. */
export const topology: Topology<{ client: typeof ShadowRole }> = defineTopology({
  name: 'client',
  roles: { client: ShadowRole },
});

/** vitest's `test` with the `client` fixture. */
export const test: TestAPI<{ client: ShadowRole }> = topology.test;
