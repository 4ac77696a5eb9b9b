import { defineConfig } from 'vitest/config';

// These install about 1.5 GB and take minutes, so they are not part of `npm test`.
export default defineConfig({
  ssr: { resolve: { conditions: ['source'] } },
  test: {
    include: ['test/agents/*.test.ts'],
    globalSetup: ['test/agents/install-agents.ts', 'test/rig/pack-client.ts'],
    reporters: ['verbose'],
    testTimeout: 600_000,
  },
});
