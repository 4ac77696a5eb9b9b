import { expect } from 'vitest';
import { join } from 'node:path';
import { failingTestRun } from './api-client.ts';
import { newMachine, numberedLines } from './machine.ts';
import { bash, billOf, read } from './stand-in-api.ts';

export const NO_REFRESH = { C4_keep_warm: { enabled: false } };

export const sizeOf = ({ usage }) =>
  usage.input_tokens + usage.cache_read_input_tokens + usage.cache_creation_input_tokens;
/** The proxy marks a tool as deferred. For the plugin, Claude Code leaves it out of the request. */
export const defers = (name) => (request) =>
  !request.body.tools.some((tool) => tool.name === name && !tool.defer_loading);
export const refreshesOf = ({ api }) => api.requests.filter(({ body }) => body.max_tokens === 0);
export const isCompaction = ({ raw }) => raw.includes('create a detailed summary');

/**
 * A command that outlasts the prompt cache. Only the request before it is given the short lifetime,
 * so that no other turn has to be quick.
 */
export const pause = (machine, { lifetime, seconds }) => [
  () => machine.configure({ cache_lifetime_seconds: lifetime }),
  bash(`sleep ${seconds}`),
  () => machine.configure({ cache_lifetime_seconds: undefined }),
];

/** `count` reads of files of about 4,000 tokens, each followed by a short command. */
export function reading(machine, from, count) {
  return Array.from({ length: count }, (_, n) => {
    const line = (at) => `export const item${from + n}x${at} = compute(${at}, 'text');`;
    return [read(machine.file(`file-${from + n}.ts`, numberedLines(200, line))), bash(`echo ${n}`)];
  }).flat();
}

/** The same work with and without the product. `stats` must print the difference between the bills. */
export const runOnAndOff = (on, scriptFor) =>
  workOnAndOff(on, async (machine) => machine.claude(await scriptFor(machine)));

export async function workOnAndOff(on, work) {
  const off = await newMachine();
  const [results] = await Promise.all([on, off].map(work));

  const stats = await on.turbo('stats', '--json');
  const difference = billOf(off.api) - billOf(on.api);
  console.log(`stats says ${stats.saved_usd}, and the bills differ by ${difference.toFixed(6)}`);
  expect(stats.cost_usd).toBeCloseTo(billOf(on.api), 4);
  expect(Math.abs(stats.saved_usd / difference - 1)).toBeLessThan(0.05);
  expect((await on.counters()).failures).toBe(0);
  const analysis = await on.turbo('analyze', join(off.home, '.claude', 'projects'), '--json');
  console.log(`analyze says ${analysis.saved_usd} of the run without us`);
  return { on, off, results, stats, analysis, difference };
}

export async function everydayWork(machine) {
  const file = machine.file('a.ts', numberedLines(200));
  const long = machine.file(
    'long.ts',
    numberedLines(900, (n) => `// Remark ${n} on how the total is worked out.`),
  );
  machine.file('bin/go', `#!/bin/sh\ncat <<'END'\n${failingTestRun()}END\nexit 1`);
  await machine.sh('chmod +x bin/go');
  return [read(file), bash('bin/go test -v'), read(long), read(file), ...reading(machine, 0, 4)];
}
