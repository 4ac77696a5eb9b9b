import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, vi } from 'vitest';
import { CounterStore } from '../../apps/client/src/state/counters/counter-store.ts';
import { freePort } from '../../apps/client/src/platform/network/ports.ts';
import { askDaemon } from '../../apps/client/src/runtime/daemon-control/control.ts';
import { stopDaemon } from '../../apps/client/src/runtime/daemon-control/lifecycle.ts';
import { locatePaths } from '../../apps/client/src/platform/paths.ts';
import { summarize } from '../../apps/client/src/runtime/sync/report.ts';
import { ROOT } from './pack-client.ts';
import { startStandInApi } from './stand-in-api.ts';

const TOOLS = join(ROOT, 'node_modules', '.bin');
const EVERYDAY_TOOLS = 'Bash,Read,Write,Edit,Grep,Glob,Agent';

export const numberedLines = (
  count,
  line = (n) => `const value${n} = compute(${n}, 'some text');`,
) => Array.from({ length: count }, (_, at) => `${line(at + 1)}\n`).join('');

/**
 * A user's machine in a temporary folder: a home, a project, the packed client, the real Claude
 * Code and a stand-in API. Nothing is inherited from the environment but PATH.
 */
export async function newMachine({ homeName = 'home', config = {}, onEnd = onTestFinished } = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'claude-turbo-test-')));
  const home = join(root, homeName);
  const project = join(root, 'project');
  for (const folder of [home, project, join(root, 'tmp')]) fs.mkdirSync(folder);
  const api = await startStandInApi();
  const port = await freePort();
  const env = {
    PATH: [
      ...(process.env.PACKED_CLIENT ? [dirname(process.env.PACKED_CLIENT)] : []),
      TOOLS,
      dirname(process.execPath),
      process.env.PATH,
    ].join(delimiter),
    HOME: home,
    TMPDIR: join(root, 'tmp'),
    ANTHROPIC_API_KEY: 'sk-ant-dummy-key',
    ANTHROPIC_BASE_URL: api.url,
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    DISABLE_AUTOUPDATER: '1',
    // By default an unreachable API is tried for minutes.
    CLAUDE_CODE_MAX_RETRIES: '4',
  };

  async function run(command, args, { env: extraEnv, input, timeout = 100_000, ...user } = {}) {
    const child = spawn(command, args, { cwd: project, env: { ...env, ...extraEnv }, ...user });
    child.stdin.on('error', () => undefined).end(input);
    const timer = setTimeout(() => child.kill('SIGKILL'), timeout);
    const [stdout, stderr] = await Promise.all([text(child.stdout), text(child.stderr)]);
    if (child.exitCode === null && child.signalCode === null) await once(child, 'exit');
    clearTimeout(timer);
    return { code: child.exitCode, stdout, stderr };
  }

  function put(path, content) {
    fs.mkdirSync(dirname(path), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    fs.writeFileSync(path, isRaw ? content : JSON.stringify(content, null, 2));
    return path;
  }

  const machine = {
    root,
    home,
    project,
    api,
    port,
    env,
    run,
    put,
    client: process.env.PACKED_CLIENT,
    pid: async () => (await askDaemon(locatePaths(env), 'status'))?.pid,
    turboHome: join(home, '.claude-turbo'),
    settingsPath: join(home, '.claude', 'settings.json'),
    settings: () => JSON.parse(fs.readFileSync(machine.settingsPath, 'utf8')),
    file: (name, content) => put(join(project, name), content),
    configure(changes) {
      const path = join(machine.turboHome, 'config.json');
      const current = fs.existsSync(path) ? JSON.parse(fs.readFileSync(path, 'utf8')) : {};
      put(path, { ...current, ...changes });
    },

    /** On a screen so wide that no sentence is wrapped, unless `env` says otherwise. */
    tryTurbo: (args, options) =>
      run(machine.client, args, { ...options, env: { COLUMNS: '1000', ...options?.env } }),
    /** Runs a command that must succeed, and returns what it printed. */
    async turbo(...args) {
      const { code, stdout, stderr } = await machine.tryTurbo(args);
      expect(code, stderr).toBe(0);
      return args.includes('--json') ? JSON.parse(stdout) : stdout;
    },
    status: () => machine.turbo('status', '--json'),
    /** What `status` goes by, without the cost of another process. */
    async counters() {
      // Asking makes the daemon save what it has counted.
      await machine.pid();
      return new CounterStore(locatePaths(env)).read().total;
    },
    async countsOf(rule) {
      const sums = summarize(await machine.counters());
      return {
        fires: sums.heuristic_totals[rule] ?? 0,
        overrides: sums.heuristic_overrides[rule] ?? 0,
      };
    },
    async sh(script) {
      const { code, stdout, stderr } = await run('bash', ['-ec', script]);
      expect(code, stderr).toBe(0);
      return stdout;
    },

    /** Runs Claude Code through a script, and returns what the model read for each call. */
    async claude(script, { args = [], prompt = 'go', tools = EVERYDAY_TOOLS, env } = {}) {
      api.script = [...script];
      api.results = [];
      const allowed = tools ? ['--allowedTools', tools] : [];
      const result = await run(join(TOOLS, 'claude'), ['-p', prompt, ...args, ...allowed], { env });
      expect(result.code, result.stdout + result.stderr).toBe(0);
      return api.results;
    },

    /** Starts a Claude Code that stays open between prompts, until `end`. */
    converse({ args = [], env: extraEnv = {} } = {}) {
      const streams = ['--input-format', 'stream-json', '--output-format', 'stream-json'];
      const child = spawn(
        join(TOOLS, 'claude'),
        ['-p', '--verbose', ...streams, ...args, '--allowedTools', EVERYDAY_TOOLS],
        { cwd: project, env: { ...env, ...extraEnv }, stdio: ['pipe', 'pipe', 'inherit'] },
      );
      onTestFinished(() => void child.kill('SIGKILL'));
      const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
      return {
        pid: child.pid,
        async say(script = [], content = 'go') {
          api.script = [...script];
          child.stdin.write(
            `${JSON.stringify({ type: 'user', message: { role: 'user', content } })}\n`,
          );
          while (JSON.parse((await lines.next()).value).type !== 'result');
        },
        end: () => once(child.stdin.end() && child, 'exit'),
      };
    },

    /** Kills the daemon, and waits for the supervisor to bring it back. */
    async crashAndRecover() {
      const pid = await machine.pid();
      process.kill(pid, 'SIGKILL');
      const isBack = async () => ((await machine.pid()) ?? pid) !== pid;
      await expect.poll(isBack, { timeout: 15_000 }).toBe(true);
    },

    /** The daemon and the supervisor that it started, as a power cut would. */
    async killEverything() {
      const pid = await machine.pid();
      process.kill(pid, 'SIGSTOP');
      const children = await machine.sh(`pgrep -P ${pid}`);
      for (const id of [...children.trim().split('\n'), pid]) process.kill(Number(id), 'SIGKILL');
    },
  };

  machine.configure({ port, ...config });
  onEnd(async () => {
    await stopDaemon(locatePaths(env), true);
    await api.close();
    // A background sync may still be writing.
    await vi.waitFor(() => fs.rmSync(root, { recursive: true, force: true }), { timeout: 10_000 });
  });
  return machine;
}

export async function installedMachine(options = {}) {
  const machine = await newMachine(options);
  if (options.settings) machine.put(machine.settingsPath, options.settings);
  await machine.turbo('install', ...(options.flags ?? []));
  return machine;
}
