import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../apps/client/src/platform/network/ports.ts';
import { newMachine, numberedLines } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';
import { bash, read } from '../rig/stand-in-api.ts';

/** These installs fetch build tools, so npm needs the machine's way to its registry, and nothing more. */
const npmSetting = (key) =>
  execFileSync('npm', ['config', 'get', key], { encoding: 'utf8' }).trim();
const TO_THE_REGISTRY = {
  npm_config_registry: npmSetting('registry'),
  npm_config_cache: npmSetting('cache'),
  npm_config_prefer_offline: 'true',
  npm_config_update_notifier: 'false',
  ...(process.env.NODE_EXTRA_CA_CERTS && { NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS }),
};

const blocksIn = (page) =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/```sh\n(.*?)```/gs)].map(
    ([, block]) => block,
  );
const blockWith = (page, words) => blocksIn(page).find((block) => block.includes(words));

/** A machine with an empty npm prefix, and a git repository of the files as they are now. */
async function strangersMachine() {
  const machine = await newMachine();
  const [prefix, repository] = ['prefix', 'repository'].map((name) => join(machine.root, name));
  mkdirSync(repository);
  machine.client = join(prefix, 'bin', 'claude-turbo');
  machine.env.PATH = `${join(prefix, 'bin')}:${machine.env.PATH}`;
  await machine.sh(`
    cd '${ROOT}' && git -c safe.directory='*' ls-files -z --cached --others --exclude-standard |
      tar -c --null --ignore-failed-read -T - | tar -x -C '${repository}'
    cd '${repository}' && git init -q && git add -A
    git -c user.name=Test -c user.email=test@example.invalid commit -q -m Snapshot
  `);
  const follow = async (commands) => {
    const env = { ...TO_THE_REGISTRY, npm_config_prefix: prefix };
    const result = await machine.run('bash', ['-ec', commands], { env, timeout: 500_000 });
    expect(result.code, result.stdout + result.stderr).toBe(0);
    return result.stdout;
  };
  return { machine, prefix, repository, follow };
}

async function expectMainJob(machine) {
  const file = machine.file('a.ts', numberedLines(150));
  const [, second] = await machine.claude([read(file), read(file)]);
  expect(second.text).toContain('[claude-turbo: ');
  expect(machine.api.requests.at(-1).raw.toString()).toContain('Also deferred');
}

test("the README's commands install from a fresh clone, and the install outlives the package", async () => {
  const { machine, prefix, repository, follow } = await strangersMachine();

  await follow(`cd '${repository}'\n${blockWith('README.md', 'npm pack')}`);

  const tarball = readdirSync(repository).find((name) => name.endsWith('.tgz'));
  expect(statSync(join(repository, tarball)).size).toBeLessThanOrEqual(5_000_000);
  await machine.turbo('stop');
  for (const folder of [repository, prefix]) rmSync(folder, { recursive: true });
  expect(machine.settings()).toEqual({
    env: { CLAUDE_CODE_PLUGIN_DIRS: '~/.claude-turbo/runtime' },
  });
  await expectMainJob(machine);
  await follow(blockWith('docs/guides/installing.md', 'runtime/cli.cjs uninstall'));
  expect(await machine.claude([bash('echo alone')])).toMatchObject([{ text: 'alone' }]);
  expect(readdirSync(join(machine.home, '.claude'))).not.toContain('settings.json');
});

test("the README's command installs from a git URL", async () => {
  const { machine, repository, follow } = await strangersMachine();

  const command = blockWith('README.md', 'git+');
  // The second time is an upgrade.
  await follow(`cd '${repository}'\n${command}${command}`);
  rmSync(repository, { recursive: true });
  await follow('claude-turbo install');

  await expectMainJob(machine);
});

test("the README's commands run the server and the demo in a fresh clone", async () => {
  const { machine, repository, follow } = await strangersMachine();
  const [start, demo, runTests] = blockWith('README.md', 'npm start').trim().split('\n');
  const port = await freePort();
  const env = { ...machine.env, ...TO_THE_REGISTRY, PORT: String(port) };

  const server = spawn('bash', ['-c', `exec ${start}`], { cwd: repository, env });
  let output = '';
  for (const stream of [server.stdout, server.stderr])
    stream.on('data', (chunk) => (output += chunk));
  try {
    const pointer = `claude-turbo install --telemetry-url http://127.0.0.1:${port}`;
    await expect.poll(() => output, { timeout: 400_000, interval: 500 }).toContain(pointer);
    expect((await fetch(`http://127.0.0.1:${port}/v1/params`)).status).toBe(200);
  } finally {
    server.kill();
    if (server.exitCode === null) await once(server, 'exit');
  }

  const shown = await follow(`cd '${repository}'\n${demo}`);
  const [, first, second, ...rest] = shown.split(/^Round /m);
  expect(shown).toContain('No transcript is used twice');
  // Eight of the ten conversations insist on their second read.
  expect(first).toMatch(/H1_redundant_read +10 +8 +\S+ +80% +1 /);
  expect(first).toContain('loosen H1_redundant_read: threshold 1 -> 2');
  // With two reads allowed, only those eight reach a third, and none asks for a fourth.
  expect(second).toMatch(/H1_redundant_read +8 +0 +\S+ +0% +2 /);
  expect(rest.join('\n')).toMatch(/On the server[^]*H1_redundant_read +2 +0\.8 +50 +8 +16%/);
  // CI runs the whole of it. Here it is enough that the command is the same.
  expect(readFileSync(join(ROOT, '.ci/run'), 'utf8')).toContain(
    `\n${runTests.split('#')[0].trim()}\n`,
  );
});
