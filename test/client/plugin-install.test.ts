import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { installedMachine, newMachine, numberedLines } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';
import { bash, read } from '../rig/stand-in-api.ts';

type Machine = Awaited<ReturnType<typeof newMachine>>;

const H1 = 'H1_redundant_read';
const OUR_FOLDER = '~/.claude-turbo/runtime';
const settingsText = (machine: Machine) => readFileSync(machine.settingsPath, 'utf8');
const touchAtStart = (name: string) => ({
  SessionStart: [{ hooks: [{ type: 'command', command: `touch ${name}` }] }],
});

/** A plugin of the user's. Returns its folder, and a function that tells whether it has run since. */
function usersPlugin(machine: Machine) {
  const folder = join(machine.home, 'my plugin');
  const mark = join(machine.root, 'plugin-ran');
  machine.put(join(folder, '.claude-plugin/plugin.json'), { name: 'mine' });
  machine.put(join(folder, 'hooks/hooks.json'), { hooks: touchAtStart(mark) });
  const hasRun = () => {
    const found = existsSync(mark);
    rmSync(mark, { force: true });
    return found;
  };
  return { folder, hasRun };
}

/** Puts a `claude` on PATH that is the real one, but reports an old version. */
function useOldClaude(machine: Machine): void {
  const script = `#!/bin/sh
[ "$1" = --version ] && echo '2.1.100 (Claude Code)' && exit
exec '${join(ROOT, 'node_modules/.bin/claude')}' "$@"`;
  const path = machine.put(join(machine.root, 'old/claude'), script);
  chmodSync(path, 0o755);
  machine.env.PATH = `${dirname(path)}${delimiter}${machine.env.PATH}`;
}

/** Has a file read twice, and tells what answered the second read. Only a hook's answer is an error. */
async function answererOfReread(machine: Machine, command = ['claude']) {
  const file = machine.file('a.ts', numberedLines(150));
  Object.assign(machine.api, { script: [read(file), read(file)], results: [] });
  const { code, stderr } = await machine.run(command[0], [...command.slice(1), 'go', '-p']);
  expect(code, stderr).toBe(0);
  const { text, isError } = machine.api.results[1];
  if (!text.includes('claude-turbo')) return 'Claude Code';
  return isError ? 'a hook' : 'the plugin';
}

describe('install', () => {
  test('adds one entry, and the rules run', async () => {
    const machine = await installedMachine({ settings: { model: 'opus' } });

    expect(machine.settings()).toEqual({
      model: 'opus',
      env: { CLAUDE_CODE_PLUGIN_DIRS: OUR_FOLDER },
    });
    expect(await answererOfReread(machine)).toBe('the plugin');
  });

  test.each(['settings', 'shell'])(
    "keeps the plugin folders of the user's %s, and uninstall restores every byte",
    async (place) => {
      const machine = await newMachine();
      const { folder, hasRun } = usersPlugin(machine);
      const entry = place === 'settings' ? `"CLAUDE_CODE_PLUGIN_DIRS" :  "${folder}"` : '';
      const own = `{\r\n\t"env": {${entry} }\r\n}`;
      machine.put(machine.settingsPath, own);
      if (place === 'shell') machine.env.CLAUDE_CODE_PLUGIN_DIRS = folder;

      await machine.turbo('install');
      // A shell inside Claude Code inherits the whole list.
      await machine.tryTurbo(['install'], { env: machine.settings().env });

      const list = `${folder}${delimiter}${OUR_FOLDER}`;
      expect(machine.settings()).toEqual({ env: { CLAUDE_CODE_PLUGIN_DIRS: list } });
      expect(await answererOfReread(machine)).toBe('the plugin');
      expect(hasRun()).toBe(true);
      await machine.turbo('uninstall');
      expect(settingsText(machine)).toBe(own);
    },
  );

  test('a folder that the user adds later outlasts uninstall, even with our own folder gone', async () => {
    const machine = await installedMachine();
    const env = { CLAUDE_CODE_PLUGIN_DIRS: `${OUR_FOLDER}${delimiter}~/later` };
    machine.put(machine.settingsPath, { env });
    await machine.turbo('stop');
    rmSync(machine.turboHome, { recursive: true });

    await machine.turbo('uninstall');

    expect(machine.settings()).toEqual({ env: { CLAUDE_CODE_PLUGIN_DIRS: '~/later' } });
  });

  test('falls back to hooks for an old Claude Code, and takes the plugin once that is new', async () => {
    const machine = await newMachine();
    const { PATH } = machine.env;
    useOldClaude(machine);

    for (const flags of [[], ['--plugin']]) {
      const printed = await machine.turbo('install', ...flags);
      expect(printed).toContain('because Claude Code 2.1.100 is older than');
    }
    expect(machine.settings().env).toBeUndefined();
    expect(await answererOfReread(machine)).toBe('a hook');

    machine.env.PATH = PATH;
    await machine.turbo('install');
    expect(machine.settings()).toEqual({ env: { CLAUDE_CODE_PLUGIN_DIRS: OUR_FOLDER } });
    expect(await answererOfReread(machine)).toBe('the plugin');
  });

  test.each(['allowManagedModsOnly', 'disableSideloadFlags'])(
    'falls back to hooks where the organisation has set %s',
    async (key) => {
      const machine = await newMachine();
      const managed = join(machine.home, '.claude/remote-settings.json');
      machine.put(managed, { [key]: true });

      expect(await machine.turbo('install')).toContain(
        `because your organisation has set ${key} (${managed})`,
      );

      expect(machine.settings().env).toBeUndefined();
      expect(await answererOfReread(machine)).toBe('a hook');
    },
  );

  test.each([
    [String.raw`Zoë's "a b" $HOME`, 'Added the plugin', 'the plugin'],
    [String.raw`back\slash`, 'loads no plugin from a path with a backslash', 'a hook'],
    [`a${delimiter}b`, 'a list of plugin folders cannot hold', 'a hook'],
  ])('from a folder called %s, says "%s"', async (name, message, answerer) => {
    const machine = await newMachine();
    machine.env.CLAUDE_TURBO_HOME = join(machine.root, name);

    expect(await machine.turbo('install', '--port', String(machine.port))).toContain(message);
    expect(await answererOfReread(machine)).toBe(answerer);
  });

  test('warns when the settings keep the plugin from acting', async () => {
    const machine = await newMachine();
    machine.put(machine.settingsPath, { disableAllHooks: true });

    expect(await machine.turbo('install')).toMatch(/Warning: disableAllHooks in .*settings\.json/);
  });

  test('--upstream moves to the proxy, which an upgrade keeps, and --plugin moves back', async () => {
    const machine = await installedMachine({ flags: ['--plugin'] });
    const withPlugin = settingsText(machine);

    await machine.turbo('install', '--upstream', `${machine.api.url}/named`);
    expect((await machine.turbo('install', '--json')).mode).toBe('proxy');
    expect(await answererOfReread(machine)).toBe('a hook');
    expect(machine.api.requests.at(-1).url).toMatch(/^\/named\/v1/);

    await machine.turbo('install', '--plugin');
    expect(settingsText(machine)).toBe(withPlugin);
    expect(await answererOfReread(machine)).toBe('the plugin');
    expect(await machine.countsOf(H1)).toEqual({ fires: 2, overrides: 0 });

    machine.api.reset();
    await machine.turbo('trial', 'go', '--yes', '--runs', '1');
    expect(machine.api.requests.map(({ url }) => url.split('/')[1])).toEqual(['v1', 'v1']);
  });
});

describe('doctor', () => {
  async function findingsOf(machine: Machine, env = {}): Promise<string[]> {
    const { code, stdout } = await machine.tryTurbo(['doctor', '--json'], { env });
    const { ok, findings } = JSON.parse(stdout);
    expect(code).toBe(ok ? 0 : 1);
    return findings.map(({ id }) => id);
  }

  const trustProject = ({ put, home, project }: Machine) =>
    put(join(home, '.claude.json'), { projects: { [project]: { hasTrustDialogAccepted: true } } });

  test.each(['--plugin', '--hooks-only', '--no-daemon'])(
    'passes a healthy install with %s, sends no request and leaves no transcript',
    async (mode) => {
      const machine = await installedMachine({ flags: [mode] });

      expect(await machine.turbo('doctor')).toBe('Nothing is wrong.\n');

      expect(machine.api.requests).toEqual([]);
      const claudesFiles = readdirSync(join(machine.home, '.claude'), { recursive: true });
      expect(claudesFiles.filter((name) => name.endsWith('.jsonl'))).toEqual([]);
    },
  );

  test('passes after a reboot, and while claude-turbo is turned off', async () => {
    const machine = await installedMachine();
    await machine.killEverything();

    expect(await findingsOf(machine)).toEqual([]);
    expect(await findingsOf(machine, { CLAUDE_TURBO: 'off' })).toEqual([]);
    await machine.turbo('profile', 'off');
    expect(await findingsOf(machine)).toEqual([]);
  });

  test('names each way of breaking the plugin, and its advice mends it', async () => {
    const machine = await installedMachine();
    const mendedByInstall = {
      runtime: () => rmSync(join(machine.turboHome, 'runtime/hooks/register.js')),
      plugin: () => machine.put(machine.settingsPath, {}),
      record: () => rmSync(join(machine.turboHome, 'install.json')),
    };

    for (const [id, breakIt] of Object.entries(mendedByInstall)) {
      breakIt();
      expect(await findingsOf(machine)).toEqual([id]);
      await machine.turbo('install');
      expect(await findingsOf(machine)).toEqual([]);
    }

    machine.file('.claude/settings.json', { disableAllHooks: true });
    expect(await answererOfReread(machine)).toBe('Claude Code');
    expect(await findingsOf(machine)).toEqual(['hooks-disabled']);
  });

  test('reports that no event arrives although every file is right', async () => {
    const machine = await installedMachine();
    expect(await findingsOf(machine, { CLAUDE_CODE_SIMPLE: '1' })).toEqual(['no-events']);

    machine.env.CLAUDE_CODE_SIMPLE = '1';
    expect(await answererOfReread(machine)).toBe('Claude Code');
  });

  test("runs a project's own hooks only once the user trusts the project", async () => {
    const machine = await installedMachine();
    machine.file('.claude/settings.json', { hooks: touchAtStart('ran') });

    expect(await findingsOf(machine)).toEqual([]);
    expect(existsSync(join(machine.project, 'ran'))).toBe(false);

    trustProject(machine);
    expect(await findingsOf(machine)).toEqual([]);
    expect(existsSync(join(machine.project, 'ran'))).toBe(true);
  });
});

describe('launch', () => {
  const LAUNCH = ['claude-turbo', 'launch', '--'];

  test.each([
    ['no install', undefined, 'the plugin'],
    ['the plugin installed', [], 'the plugin'],
    ['the proxy installed', ['--proxy'], 'a hook'],
  ])('with %s, one way in acts', async (_state, flags, answerer) => {
    const machine = await (flags ? installedMachine({ flags }) : newMachine());

    expect(await answererOfReread(machine, LAUNCH)).toBe(answerer);

    expect(await machine.countsOf(H1)).toEqual({ fires: 1, overrides: 0 });
    expect(await machine.status()).toMatchObject({ invocations: 2, api: { requests: 3 } });
  });

  test('falls back to hooks for an old Claude Code', async () => {
    const machine = await newMachine();
    useOldClaude(machine);

    expect(await answererOfReread(machine, LAUNCH)).toBe('a hook');
    expect(await machine.countsOf(H1)).toEqual({ fires: 1, overrides: 0 });
  });
});

describe('trial', () => {
  test.each([
    ['no install', undefined],
    ['the plugin installed', []],
    ['the proxy installed', ['--proxy']],
  ])('with %s, one arm has the plugin and the other nothing of ours', async (_state, flags) => {
    const machine = await newMachine({ config: { profile: 'saver' } });
    const { api } = machine;
    const { folder, hasRun } = usersPlugin(machine);
    machine.put(machine.settingsPath, { env: { CLAUDE_CODE_PLUGIN_DIRS: folder } });
    machine.file('a.ts', numberedLines(150));
    await machine.claude([], { tools: 'Bash' });
    const toolsOf = ({ body }) => body.tools.map(({ name }) => name);
    const plainTools = toolsOf(api.requests.pop());
    hasRun();
    if (flags) {
      await machine.turbo('install', ...flags);
      await machine.turbo('stop');
    }
    const usersPluginRan: boolean[] = [];
    const steps = [
      () => void usersPluginRan.push(hasRun()),
      read('a.ts'),
      read('a.ts'),
      bash('echo "$ANTHROPIC_BASE_URL [$CLAUDE_CODE_AUTO_COMPACT_WINDOW]"'),
      'Done.',
    ];
    api.script = [...steps, ...steps];
    // This is what a shell inside a conversation with the plugin inherits.
    const env = { CLAUDE_CODE_AUTO_COMPACT_WINDOW: '123000', CLAUDE_TURBO_BUDGET: '123000' };

    const args = ['trial', 'go', '--yes', '--json', '--runs', '1', '--', '--allowedTools', 'Bash'];
    const { stdout } = await machine.tryTurbo(args, { env });

    expect(JSON.parse(stdout)).toMatchObject({ pairs: 1, no_plugin_because: null });
    const [, onReread, onShell, , offReread, offShell] = api.results;
    expect(onReread).toMatchObject({
      isError: false,
      text: expect.stringContaining('claude-turbo'),
    });
    expect(onShell.text).toMatch(new RegExp(`^${api.url} \\[(?!123000)\\d+\\]$`));
    expect(toolsOf(api.requests[0])).not.toEqual(plainTools);
    expect(offReread.text).not.toContain('claude-turbo');
    expect(offShell.text).toBe(`${api.url} []`);
    expect(toolsOf(api.requests.at(-1))).toEqual(plainTools);
    expect(usersPluginRan).toEqual([true, true]);
    // Installed hooks cannot be turned off for one run, and they wake their daemon.
    expect((await machine.status()).running).toBe(flags?.includes('--proxy') ?? false);
  });

  test('says so when it must fall back to hooks', async () => {
    const machine = await newMachine();
    useOldClaude(machine);

    const { stderr } = await machine.tryTurbo(['trial', 'go']);

    expect(stderr).toContain('Hooks only, because Claude Code 2.1.100 is older than');
  });
});

test('where the plugin cannot load, an install with the proxy keeps it', async () => {
  const machine = await newMachine();
  await machine.turbo('install', '--proxy');
  useOldClaude(machine);

  expect(await machine.turbo('install', '--plugin', '--json')).toMatchObject({
    mode: 'proxy',
    no_plugin_because: expect.stringContaining('2.1.100'),
  });
});
