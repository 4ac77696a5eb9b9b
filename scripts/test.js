import { ensureInstalled } from './ensure-installed.js';

ensureInstalled();
// Vitest reads its arguments from the command line, so those after `npm test --` reach it.
process.argv.splice(2, 0, 'run');
await import(new URL('../node_modules/vitest/vitest.mjs', import.meta.url).href);
