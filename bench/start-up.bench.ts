// The programs that Claude Code spawns, beside an empty Node process, and recovery from a crash.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hookTraffic } from './hook-traffic.ts';
import { installClient } from './installed-client.ts';
import { figure, median, timed } from './measure.ts';

const RUNS = 40;
const CRASHES = 5;

const [client, standalone] = [await installClient(), await installClient(['--no-daemon'])];
try {
  const session = { session_id: 'conversation-0', cwd: client.project };
  const prompt = JSON.stringify({ ...session, hook_event_name: 'UserPromptSubmit', prompt: 'Go.' });
  const toolEvents = hookTraffic(standalone.project);
  const inShell = (command: string, input: string) => () =>
    spawnSync('/bin/sh', ['-c', command], { input, env: client.env });
  const hookCommand = (of: typeof client) => of.settings.hooks.SessionStart[0].hooks[0].command;

  const programs = {
    empty: () => inShell(`exec '${process.execPath}' -e 0`, ''),
    wake: () => inShell(hookCommand(client), prompt),
    line: () => inShell(client.settings.statusLine.command, JSON.stringify(session)),
    engine: (run: number) => inShell(hookCommand(standalone), toolEvents(run).before),
    cli: () =>
      inShell(
        `exec '${process.execPath}' '${join(client.home, '.claude-turbo/runtime/cli.cjs')}' params`,
        '',
      ),
  };
  const times: Record<string, number[]> = {};
  for (let run = 0; run < RUNS; run++) {
    for (const [name, program] of Object.entries(programs)) {
      (times[name] ??= []).push(await timed(program(run)));
    }
  }
  const ratio = (name: string) => median(times[name] ?? []) / median(times.empty ?? []);
  figure('Empty Node process', median(times.empty ?? []), 'ms');
  figure('Status line ÷ that', ratio('line'), '×', { atMost: 2 });
  figure('Command hook ÷ that', ratio('wake'), '×', { atMost: 2 });
  figure('Hook of --no-daemon ÷ that', ratio('engine'), '×', { atMost: 2 });
  figure('"claude-turbo params" ÷ that', ratio('cli'), '×');

  const outages: number[] = [];
  for (let crash = 0; crash < CRASHES; crash++) {
    process.kill(client.pid(), 'SIGKILL');
    await sleep(5);
    const comeBack = async () => {
      for (let tries = 0; tries < 2000; tries++) {
        if (await client.hook(prompt).catch(() => sleep(5))) return;
      }
    };
    outages.push(5 + (await timed(comeBack)));
  }
  figure(`Back after kill -9, slowest of ${CRASHES}`, Math.max(...outages), 'ms', { atMost: 2000 });
} finally {
  client.remove();
  standalone.remove();
}
