import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { Agent, request, type IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { freePort } from '../apps/client/src/platform/network/ports.ts';

const CLI = fileURLToPath(new URL('../apps/client/dist/cli.cjs', import.meta.url));

/** The built client, installed into a temporary home folder. */
export async function installClient(flags: string[] = [], extraEnv: NodeJS.ProcessEnv = {}) {
  const home = mkdtempSync(join(tmpdir(), 'claude-turbo-bench-'));
  const project = join(home, 'project');
  mkdirSync(project);
  const env = { PATH: process.env.PATH, HOME: home, ...extraEnv };
  const cli = (...args: string[]) =>
    execFileSync(process.execPath, [CLI, ...args], { env, encoding: 'utf8' });

  const port = await freePort();
  // Install tries a connection to the upstream, so one on loopback is always named.
  const upstream = extraEnv.ANTHROPIC_BASE_URL ?? 'http://127.0.0.1:1';
  cli('install', '--port', String(port), '--upstream', upstream, ...flags);

  const settings = JSON.parse(readFileSync(join(home, '.claude/settings.json'), 'utf8'));
  const { url, headers } = settings.hooks.PreToolUse[0].hooks[0];
  const agent = new Agent({ keepAlive: true });
  return {
    home,
    project,
    port,
    env,
    cli,
    settings,
    pid: (): number => JSON.parse(cli('status', '--json')).pid,
    /** Posts a hook event, and returns the answer. */
    async hook(body: string): Promise<string> {
      const sent = request(url, { method: 'POST', headers, agent }).end(body);
      const [response] = (await once(sent, 'response')) as [IncomingMessage];
      return text(response);
    },
    remove(): void {
      agent.destroy();
      cli('stop', '--now');
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
