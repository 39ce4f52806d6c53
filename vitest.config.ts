import { availableParallelism } from 'node:os';

import { defineConfig } from 'vitest/config';

// The project's own tests. The shadow suite in tests/system runs through `npm test`.
export default defineConfig({
  test: {
    projects: [
      { test: { name: 'unit', include: ['tests/unit/**/*.test.ts'], isolate: false } },
      {
        test: {
          name: 'harness',
          include: ['tests/harness/**/*.test.ts'],
          exclude: ['tests/harness/suites/**'],
          globalSetup: ['tests/harness/support/global-setup.ts'],
          // Some of these tests wait for a timeout, and another can have the core meanwhile.
          maxWorkers: availableParallelism() + 1,
          sequence: { groupOrder: 1 },
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
