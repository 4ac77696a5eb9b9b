import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const fromSource = { resolve: { conditions: ['source'] } };

/** Loading and compiling every module afresh for each file would take longer than most tests. */
const sharingModules = { isolate: false, experimental: { fsModuleCache: true } };

/** The end-to-end tests that fit into the five minutes of `npm test`. The rest are `test:slow`. */
const QUICK = {
  server: ['admin', 'released-database', 'signing', 'telemetry'],
  client: [
    ...['codebook', 'docs', 'install', 'mcp', 'openai', 'originals', 'other-agents'],
    ...['output-rules', 'plugin-cases', 'proxy-wire', 'released-folder', 'screens', 'sdk'],
  ],
};

function quickAndSlow(name, options) {
  const quick = QUICK[name].map((file) => `test/${name}/${file}.test.ts`);
  const all = [`test/${name}/**/*.test.ts`];
  return [
    { name, include: quick },
    { name: `${name}-slow`, include: all, exclude: quick },
  ].map((files) => ({
    ssr: fromSource,
    test: { ...sharingModules, hookTimeout: 120_000, ...options, ...files },
  }));
}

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
      ...quickAndSlow('server', { testTimeout: 90_000 }),
      ...quickAndSlow('client', { testTimeout: 120_000, globalSetup: ['test/rig/pack-client.ts'] }),
    ],
    // Many tests mostly wait for another process, so there is one more worker than cores.
    maxWorkers: availableParallelism() + 1,
  },
});
