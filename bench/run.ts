// Runs every benchmark, or those named on the command line: `npm run bench -- hooks`.
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { ensureInstalled } from '../scripts/ensure-installed.js';

const SUFFIX = '.bench.ts';
const all = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = chosen.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${all.join(', ')}.`);
  process.exit(1);
}

ensureInstalled();
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
for (const name of chosen) {
  console.log(`\n== ${name}`);
  await import(`./${name}${SUFFIX}`);
}
