// What hooks and proxy add to a turn of the real Claude Code, beside two spawned, empty Node hooks.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installClient } from './installed-client.ts';
import { figure, median } from './measure.ts';

const ROUNDS = 5;
const TURNS = 40;
const CLAUDE = fileURLToPath(new URL('../node_modules/.bin/claude', import.meta.url));

interface StandIn {
  url: string;
  script: object[];
  requests: { at: number; body: { tools: { defer_loading?: boolean }[] } }[];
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
};
const client = await installClient([], env);

function homeWith(name: string, settings: object): string {
  const home = join(client.home, name);
  mkdirSync(join(home, '.claude'), { recursive: true });
  writeFileSync(join(home, '.claude/settings.json'), JSON.stringify(settings));
  return home;
}

try {
  const empty = [{ hooks: [{ type: 'command', command: `'${process.execPath}' -e 0` }] }];
  const homes = {
    plain: homeWith('plain', {}),
    spawned: homeWith('spawned', { hooks: { PreToolUse: empty, PostToolUse: empty } }),
    ours: client.home,
  };
  const reads = Array.from({ length: TURNS }, (_, n) => {
    const file_path = join(client.project, `file${n}.ts`);
    writeFileSync(
      file_path,
      Array.from({ length: 60 }, (_, at) => `const v${n}x${at} = ${at};\n`).join(''),
    );
    return { name: 'Read', input: { file_path } };
  });

  const turns: Record<string, number[]> = {};
  const firstRequest: Record<string, number> = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, HOME] of Object.entries(homes)) {
      Object.assign(api, { script: [...reads], requests: [] });
      const options = { cwd: client.project, env: { ...client.env, HOME }, timeout: 60_000 };
      await once(spawn(CLAUDE, ['-p', 'go'], { ...options, stdio: 'ignore' }), 'exit');
      const [first, ...rest] = api.requests;
      if (!first || rest.length !== TURNS)
        throw new Error(`The ${name} run made ${rest.length} turns.`);
      (turns[name] ??= []).push(
        ...rest.map(({ at }, before) => at - (api.requests[before]?.at ?? at)),
      );
      const tools = first.body.tools.filter((tool) => !tool.defer_loading);
      firstRequest[name] = JSON.stringify({ ...first.body, tools }).length;
    }
  }

  const added = (name: string) => median(turns[name] ?? []) - median(turns.plain ?? []);
  figure('A turn with no hooks', median(turns.plain ?? []), 'ms');
  figure('Two empty Node hooks add', added('spawned'), 'ms');
  figure('Our hooks and proxy add', added('ours'), 'ms');
  figure('  ours ÷ theirs', added('ours') / added('spawned'), '×', { atMost: 0.33 });
  const smaller = 100 * (1 - (firstRequest.ours ?? 0) / (firstRequest.plain ?? 0));
  figure("The first request's loaded content is smaller by", smaller, '%', { atLeast: 25 });
} finally {
  client.remove();
  await api.close();
}
