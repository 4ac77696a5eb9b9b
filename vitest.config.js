import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const fromSource = { resolve: { conditions: ['source'] } };

/** Loading and compiling every module afresh for each file would take longer than most tests. */
const sharingModules = { isolate: false, experimental: { fsModuleCache: true } };

export default defineConfig({
  test: {
    globalSetup: ['test/rig/shared-postgres.ts'],
    projects: [
      {
        ssr: fromSource,
        test: {
          ...sharingModules,
          name: 'unit',
          include: ['{apps,libs}/*/src/**/*.test.ts'],
          setupFiles: ['test/rig/seed.ts'],
          testTimeout: 30_000,
        },
      },
      {
        ssr: fromSource,
        test: {
          ...sharingModules,
          name: 'server',
          include: ['test/server/**/*.test.ts'],
          testTimeout: 90_000,
          hookTimeout: 120_000,
        },
      },
      {
        ssr: fromSource,
        test: {
          ...sharingModules,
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
