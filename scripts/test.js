import { ensureInstalled } from './ensure-installed.js';

ensureInstalled();
// Vitest reads its arguments from the command line, so those after `npm test --` reach it.
const quickOnes = process.argv.length === 2 ? ['--project', '!*-slow'] : [];
process.argv.splice(2, 0, 'run', ...quickOnes);
await import(new URL('../node_modules/vitest/vitest.mjs', import.meta.url).href);
