import { defineConfig } from 'vitest/config';

// These fetch and build from nothing, which takes minutes, so they are not part of `npm test`.
export default defineConfig({
  test: { include: ['test/install/*.test.ts'], testTimeout: 600_000, hookTimeout: 120_000 },
});
