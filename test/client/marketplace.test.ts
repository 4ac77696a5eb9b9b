import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { locatePaths } from '../../apps/client/src/platform/paths.ts';
import { VERSION } from '../../apps/client/src/platform/version.ts';
import { askDaemon } from '../../apps/client/src/runtime/daemon-control/control.ts';
import { newMachine, numberedLines } from '../rig/machine.ts';
import { copyBuild, newRepository } from '../rig/marketplace.ts';
import { ROOT } from '../rig/pack-client.ts';
import { bash, read } from '../rig/stand-in-api.ts';

const NEWER = '99.0.0';
const ONE_FIRE = { fires: 1, overrides: 0 };

const blockWith = (page, words) =>
  [...fs.readFileSync(join(ROOT, page), 'utf8').matchAll(/```\w+\n(.*?)```/gs)]
    .map(([, block]) => block)
    .find((block) => block.includes(words));

async function withRelease(version = VERSION) {
  const machine = await newMachine();
  const repository = await newRepository(machine);
  await repository.release(version);
  return { machine, repository, git: repository.git };
}

/** A machine on which the guide's command has installed the plugin. */
async function withPlugin(version = VERSION) {
  const { machine, repository } = await withRelease(version);
  const command = blockWith('docs/guides/installing.md', 'claude plugin install turbo');
  await machine.sh(command.replace('URL', await repository.serve()));
  return { machine, repository };
}

/** Reads a file twice. Returns the second result, and how the daemon stood in mid-conversation. */
async function readTwice(machine, options = {}) {
  const file = machine.file('long.ts', numberedLines(150));
  let daemon;
  const look = async () => {
    const status = await askDaemon(locatePaths(machine.env), 'status');
    // The supervisor is a shell that has the daemon's command line as its arguments.
    const pattern = `^[^ ]*node .*claude-turbo-resident.cjs ${machine.turboHome}$`;
    const { stdout } = await machine.run('pgrep', ['-f', pattern]);
    daemon = status && { ...status, all: stdout.split('\n').filter(Boolean).map(Number) };
  };
  const [, second] = await machine.claude([read(file), read(file), look], options);
  return { second, daemon };
}

describe('the release script', () => {
  test('writes a plugin that Claude Code accepts, and touches nothing else', async () => {
    const machine = await newMachine();
    const { folder, build, git, commitAndBuild, runScript } = await newRepository(machine);
    await commitAndBuild();
    machine.put(join(build, 'tsconfig.json'), '{}');
    const state = async () => ({
      index: fs.readFileSync(join(folder, '.git', 'index')),
      head: await git('log --format=%H%d'),
      files: await git('--no-optional-locks status --porcelain --ignored'),
    });
    const before = await state();

    expect(await runScript()).toMatchObject({ code: 0, stderr: '' });

    expect(await state()).toEqual(before);
    const names = (await git('ls-tree -r --name-only marketplace')).split('\n');
    expect(names).toEqual(
      expect.arrayContaining(['README.md', 'LICENSE', 'claude-turbo-resident.cjs']),
    );
    expect(names.filter((name) => /\.cache$|tsconfig/.test(name))).toEqual([]);
    const clone = join(machine.root, 'clone');
    await git(`clone -q -b marketplace . '${clone}'`);
    const namesThisMachine = (name) =>
      [ROOT, machine.root].some((path) => fs.readFileSync(join(clone, name)).includes(path));
    expect(names.filter(namesThisMachine)).toEqual([]);
    for (const manifest of ['plugin.json', 'marketplace.json']) {
      const path = join(clone, '.claude-plugin', manifest);
      const { code, stdout } = await machine.run('claude', [
        'plugin',
        'validate',
        '--strict',
        path,
      ]);
      expect(code, stdout).toBe(0);
    }
    expect(await machine.sh(`'${clone}/cli.cjs' --version`)).toContain(VERSION);
  });

  test('puts each release on top of the last, also in a fresh clone', async () => {
    const { repository, git } = await withRelease();
    expect((await repository.runScript()).stdout).toContain('already holds this build');
    await git('update-ref refs/remotes/origin/marketplace marketplace');
    await git('branch -D marketplace');

    await repository.release('98.0.0');
    await repository.release(NEWER);

    expect(await git('log --format=%s marketplace')).toBe(
      `Release ${NEWER}\nRelease 98.0.0\nRelease ${VERSION}`,
    );
    expect(await git('log -1 --format=%b marketplace')).toContain(await git('rev-parse HEAD'));
  });

  test('refuses a release that would be wrong, and says why', async () => {
    const { machine, repository, git } = await withRelease();
    const released = await git('rev-parse marketplace');
    const expectRefusal = async (reason) => {
      const { code, stderr } = await repository.runScript();
      expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining(reason) });
      expect(await git('rev-parse marketplace')).toBe(released);
    };

    fs.appendFileSync(join(repository.build, 'cli.cjs'), '\n');
    await expectRefusal(`holds another build of ${VERSION}`);
    await git('update-ref refs/remotes/origin/marketplace main');
    await expectRefusal('have diverged');
    copyBuild(repository.build, NEWER);
    await expectRefusal(`The build is of ${NEWER}`);
    fs.rmSync(repository.build, { recursive: true });
    await expectRefusal('There is no finished build');
    await git(`worktree add -q '${machine.root}/checkout' marketplace`);
    await expectRefusal('is checked out');
    machine.put(join(repository.folder, 'notes.txt'), 'Not committed.');
    await expectRefusal('The working tree has changes');
  });
});

describe('the plugin from a git marketplace', () => {
  test('shortens a conversation and counts it, with nothing else installed', async () => {
    const { machine } = await withPlugin();
    const file = machine.file('long.ts', numberedLines(150));
    const log = numberedLines(400, (n) => `12:00:00 INFO fetched item ${n}`);
    machine.file('fetch.js', `console.log(${JSON.stringify(log)})`);

    const [, second, output] = await machine.claude([
      read(file),
      read(file),
      bash('node fetch.js'),
    ]);

    expect(second).toMatchObject({ isError: false, text: expect.stringContaining('unchanged') });
    expect(output.text).toContain('[claude-turbo: ');
    expect(output.text.length).toBeLessThan(log.length / 4);
    expect(await machine.countsOf('H1_redundant_read')).toEqual(ONE_FIRE);
    expect(await machine.countsOf('D1_log')).toEqual(ONE_FIRE);
    expect(Object.keys(machine.settings()).sort()).toEqual([
      'enabledPlugins',
      'extraKnownMarketplaces',
    ]);
    await expect.poll(machine.pid, { timeout: 20_000 }).toBeUndefined();
    const doctor = await machine.sh('node ~/.claude-turbo/runtime/cli.cjs doctor');
    expect(doctor).toContain('Nothing is wrong');
  });

  test('is updated to the next release, daemon included', async () => {
    const { machine, repository } = await withPlugin();
    expect((await readTwice(machine)).daemon.version).toBe(VERSION);

    await repository.release(NEWER);
    await machine.sh(blockWith('docs/guides/installing.md', 'claude plugin update'));

    expect((await readTwice(machine)).daemon.version).toBe(NEWER);
  });

  test("is turned on for a team by a project's settings", async () => {
    const { machine, repository } = await withRelease();
    const settings = blockWith('docs/guides/installing.md', 'extraKnownMarketplaces');
    machine.file('.claude/settings.json', settings.replace('URL', await repository.serve()));
    // What Claude Code records when the user agrees to trust the folder.
    machine.put(join(machine.home, '.claude.json'), {
      projects: { [machine.project]: { hasTrustDialogAccepted: true } },
    });

    // Without this, a headless run goes ahead with no plugin.
    const { second } = await readTwice(machine, { env: { CLAUDE_CODE_SYNC_PLUGIN_INSTALL: '1' } });

    expect(second.text).toContain('[claude-turbo: ');
    expect(await machine.countsOf('H1_redundant_read')).toEqual(ONE_FIRE);
  });

  test.each([
    ['the plugin', NEWER, VERSION],
    ['the install', VERSION, NEWER],
  ])('shares one daemon with an install, when %s is newer', async (_which, plugin, installed) => {
    const { machine } = await withPlugin(plugin);
    await machine.sh(`node '${copyBuild(join(machine.root, 'npm'), installed)}/cli.cjs' install`);

    const { second, daemon } = await readTwice(machine);

    expect(second).toMatchObject({ isError: false, text: expect.stringContaining('unchanged') });
    expect(await machine.countsOf('H1_redundant_read')).toEqual(ONE_FIRE);
    expect(daemon).toMatchObject({ version: NEWER, all: [daemon.pid] });
  });

  test('stands down beside an install with hooks', async () => {
    const { machine } = await withPlugin(NEWER);
    await machine.turbo('install', '--hooks-only');

    const { second, daemon } = await readTwice(machine);

    // A hook can only refuse the call.
    expect(second).toMatchObject({ isError: true, text: expect.stringContaining('unchanged') });
    expect(await machine.countsOf('H1_redundant_read')).toEqual(ONE_FIRE);
    expect(machine.api.requests.at(-1).raw.toString()).not.toContain('Also deferred');
    expect(daemon.version).toBe(VERSION);
  });

  test('says once that Node is missing, and leaves Claude Code working', async () => {
    const { machine } = await withPlugin();
    const file = machine.file('long.ts', numberedLines(150));
    const claude = join(ROOT, 'node_modules', '.bin', 'claude');
    const withoutNode = async () => {
      machine.api.script = [read(file), read(file, { offset: 1, limit: 140 })];
      const args = ['-p', 'go', '--output-format', 'stream-json', '--verbose'];
      const { code, stdout, stderr } = await machine.run(claude, args, {
        env: { PATH: machine.root },
      });
      expect(code, stderr).toBe(0);
      expect(machine.api.results.at(-1).text).toContain('value140');
      return stdout.split('needs Node 20.19 or later').length - 1;
    };

    expect([await withoutNode(), await withoutNode()]).toEqual([1, 0]);
    expect(await machine.pid()).toBeUndefined();
    expect((await readTwice(machine)).second.text).toContain('[claude-turbo: ');
  });
});
