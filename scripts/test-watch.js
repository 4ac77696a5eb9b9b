import { ensureInstalled } from './ensure-installed.js';

// The unit tests run from source, but they need the files that a build generates.
ensureInstalled();
// Vitest reads its arguments from the command line, so those after `npm run test:watch --` reach it.
process.argv.splice(2, 0, 'watch', '--project', 'unit');
await import(new URL('../node_modules/vitest/vitest.mjs', import.meta.url).href);
