import { defineConfig } from 'vitest/config';

// These need Python's build tools and Go, so they are not part of `npm test`.
export default defineConfig({
  ssr: { resolve: { conditions: ['source'] } },
  test: {
    include: ['test/thin-clients/*.test.ts'],
    globalSetup: ['test/rig/pack-client.ts'],
    testTimeout: 300_000,
  },
});
