import { defineConfig } from 'vitest/config';

const project = (name, include) => ({
  ssr: { resolve: { conditions: ['source'] } },
  test: { name, include: [include], testTimeout: 900_000, hookTimeout: 900_000 },
});

// These install and build a release, which takes minutes at first, so they are not part of `npm test`.
export default defineConfig({
  test: {
    globalSetup: ['test/rig/shared-postgres.ts'],
    projects: [
      project('upgrade', 'test/released/*.test.ts'),
      project('fixtures', 'test/released/write-fixtures.ts'),
    ],
  },
});
