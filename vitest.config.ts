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
          // These tests mostly wait, so no core is kept free as vitest would.
          maxWorkers: '100%',
          sequence: { groupOrder: 1 },
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
