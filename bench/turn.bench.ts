// What each way in adds to a turn of the real Claude Code, at a small history and at 1 MB.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { releasedBuild } from '../test/rig/released.ts';
import { installClient } from './installed-client.ts';
import { figure, median } from './measure.ts';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const TURNS = 40;
const CLAUDE = fileURLToPath(new URL('../node_modules/.bin/claude', import.meta.url));

interface StandIn {
  url: string;
  script: object[];
  requests: { at: number; raw: Buffer; body: { tools: { defer_loading?: boolean }[] } }[];
  close(): Promise<void>;
}
// The tests' rig has no types, so it is loaded by its address.
const rig = await import(new URL('../test/rig/stand-in-api.ts', import.meta.url).href);
const api: StandIn = await rig.startStandInApi();
const env = {
  ANTHROPIC_API_KEY: 'dummy',
  ANTHROPIC_BASE_URL: api.url,
  CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
  DISABLE_AUTOUPDATER: '1',
  DISABLE_AUTO_COMPACT: '1',
};
const clients = {
  plugin: await installClient(['--plugin'], env),
  proxy: await installClient(['--proxy'], env),
  released: await installClient([], env, releasedBuild('0.1.0').cli),
};
const { plugin } = clients;

function homeWith(name: string, settings: object): string {
  const home = join(plugin.home, name);
  mkdirSync(join(home, '.claude'), { recursive: true });
  writeFileSync(join(home, '.claude/settings.json'), JSON.stringify(settings));
  return home;
}

function readsOf(name: string, count: number, lines: number) {
  return Array.from({ length: count }, (_, n) => {
    const file_path = join(plugin.project, `${name}${n}.ts`);
    const line = (_: unknown, at: number) => `const ${name}${n}x${at} = ${at};\n`;
    writeFileSync(file_path, Array.from({ length: lines }, line).join(''));
    return { name: 'Read', input: { file_path } };
  });
}

/** The median time from one request to the next in each home, once `opening` has built a history. */
async function turnsIn(
  title: string,
  homes: Record<string, string>,
  calls: object[],
  opening: object[] = [],
) {
  const turns: Record<string, number[]> = {};
  const first: Record<string, StandIn['requests'][number]> = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, HOME] of Object.entries(homes)) {
      Object.assign(api, { script: [...opening, ...calls], requests: [] });
      const options = { cwd: plugin.project, env: { ...plugin.env, HOME }, timeout: 120_000 };
      await once(spawn(CLAUDE, ['-p', 'go'], { ...options, stdio: 'ignore' }), 'exit');
      const requests = api.requests.slice(opening.length);
      const [start, ...rest] = requests;
      if (!start || rest.length !== TURNS) {
        throw new Error(`The ${name} run made ${rest.length} turns.`);
      }
      (turns[name] ??= []).push(...rest.map(({ at }, before) => at - (requests[before]?.at ?? at)));
      first[name] = start;
    }
  }

  const plain = median(turns.plain ?? []);
  const added = (name: string) => median(turns[name] ?? []) - plain;
  figure(`${title}, with a history from`, (first.plain?.raw.length ?? 0) / 1000, 'kB');
  figure('  A turn without claude-turbo', plain, 'ms');
  figure('  The plugin adds', added('plugin'), 'ms');
  figure('  Hooks and the proxy add', added('proxy'), 'ms');
  figure('  Those of release 0.1.0 add', added('released'), 'ms');
  figure('  The plugin ÷ release 0.1.0', added('plugin') / added('released'), '×', { atMost: 1 });
  return { added, first };
}

function loadedBytes(request: StandIn['requests'][number] | undefined): number {
  const tools = request?.body.tools.filter((tool) => !tool.defer_loading);
  return JSON.stringify({ ...request?.body, tools }).length;
}

try {
  const homes = {
    plain: homeWith('plain', {}),
    ...Object.fromEntries(Object.entries(clients).map(([name, { home }]) => [name, home])),
  };
  const empty = [{ hooks: [{ type: 'command', command: `'${process.execPath}' -e 0` }] }];
  const spawned = homeWith('spawned', { hooks: { PreToolUse: empty, PostToolUse: empty } });

  const reads = readsOf('v', TURNS, 60);
  const { added, first } = await turnsIn('Reads', { ...homes, spawned }, reads);
  figure('  Two empty Node hooks add', added('spawned'), 'ms');
  figure('  The plugin ÷ those', added('plugin') / added('spawned'), '×', { atMost: 0.33 });
  const smaller = 100 * (1 - loadedBytes(first.plugin) / loadedBytes(first.plain));
  figure("The first request's loaded content is smaller by", smaller, '%', { atLeast: 25 });

  const earlier = readsOf('earlier', 120, 250);
  const batches = Array.from({ length: 12 }, (_, n) => earlier.slice(10 * n, 10 * n + 10));
  await turnsIn('Reads', homes, reads, batches);

  const commands = reads.map((_, n) => ({ name: 'Bash', input: { command: `echo turn ${n}` } }));
  await turnsIn('Commands', homes, commands);
} finally {
  for (const client of Object.values(clients)) client.remove();
  await api.close();
}
