import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const fromSource = { resolve: { conditions: ['source'] } };

export default defineConfig({
  test: {
    projects: [
      {
        ssr: fromSource,
        test: {
          name: 'unit',
          include: ['{apps,libs}/*/src/**/*.test.ts'],
          setupFiles: ['test/rig/seed.ts'],
          testTimeout: 30_000,
        },
      },
      {
        ssr: fromSource,
        test: {
          name: 'server',
          include: ['test/server/**/*.test.ts'],
          testTimeout: 90_000,
          hookTimeout: 120_000,
        },
      },
      {
        ssr: fromSource,
        test: {
          name: 'client',
          include: ['test/client/**/*.test.ts'],
          globalSetup: ['test/rig/pack-client.ts'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
    ],
    // Many tests mostly wait for another process, so there is one more worker than cores.
    maxWorkers: availableParallelism() + 1,
  },
});
