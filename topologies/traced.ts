import type { TestAPI } from 'vitest';

import { defineTopology, imageFolder, type Topology, TracedRole } from '../framework/index.ts';
import '../framework/roles/shadow/matchers.ts';

/** One host with shadow, on which a test can make a system call fail. */
export const topology: Topology<{ client: { role: typeof TracedRole } }> = defineTopology({
  name: 'traced',
  roles: { client: { role: TracedRole, image: { layer: imageFolder('traced') } } },
  requires: 'program:strace',
});

/** vitest's `test` with the `client` fixture. */
export const test: TestAPI<{ client: TracedRole }> = topology.test;
