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

/** A client, by default the one built here, installed into a temporary home folder. */
export async function installClient(
  flags: string[] = ['--proxy'],
  extraEnv: NodeJS.ProcessEnv = {},
  program = CLI,
) {
  const home = mkdtempSync(join(tmpdir(), 'claude-turbo-bench-'));
  const project = join(home, 'project');
  mkdirSync(project);
  // Install tries a connection to the upstream, so one on loopback is always named.
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    ANTHROPIC_BASE_URL: 'http://127.0.0.1:1',
    ...extraEnv,
  };
  const cli = (...args: string[]) =>
    execFileSync(process.execPath, [program, ...args], { env, encoding: 'utf8' });

  const port = await freePort();
  cli('install', '--port', String(port), ...flags);

  const settings = JSON.parse(readFileSync(join(home, '.claude/settings.json'), 'utf8'));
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
      const { url, headers } = settings.hooks.PreToolUse[0].hooks[0];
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
