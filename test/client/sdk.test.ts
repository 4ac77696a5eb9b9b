import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectAppendOnly, failingTestRun } from '../rig/api-client.ts';
import { newMachine, numberedLines } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';
import { serverForTest } from '../rig/server-api.ts';
import { read } from '../rig/stand-in-api.ts';

const EXAMPLES = readdirSync(join(ROOT, 'examples'));
const WITH_OWN_TEST = ['agent-sdk.mjs', 'anthropic-sdk.mjs', 'sync.cjs'];

/** An empty project into which the tarball is installed, with the two Anthropic SDKs beside it. */
async function projectWithPackage() {
  const machine = await newMachine();
  machine.file('package.json', { scripts: { test: 'cat run.log; exit 1' } });
  await machine.sh(
    `npm install --offline --no-audit --no-update-notifier '${process.env.CLIENT_TARBALL}'`,
  );
  for (const scope of ['@anthropic-ai', '@types']) {
    mkdirSync(join(machine.project, 'node_modules'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', scope), join(machine.project, 'node_modules', scope));
  }
  for (const name of EXAMPLES) machine.file(name, readFileSync(join(ROOT, 'examples', name)));
  return machine;
}

const TYPED_USE = `
import type { Options } from '@anthropic-ai/claude-agent-sdk' with { 'resolution-mode': 'import' };
import Anthropic from '@anthropic-ai/sdk';
import { compress, createTurbo, type Turbo } from 'claude-turbo';

const turbo: Turbo = createTurbo({ config: { profile: 'standard' } });
export const options: Options = { hooks: turbo.hooks };
export const client = new Anthropic({ fetch: turbo.fetch });
const history: Anthropic.MessageParam[] = [{ role: 'user', content: 'Hello' }];
export const messages: Anthropic.MessageParam[] = compress(history, { preset: 'light' }).messages;
// @ts-expect-error There is no such profile.
createTurbo({ config: { profile: 'fast' } });
`;

test('the package type-checks from ESM and CommonJS, and its other examples run', async () => {
  const machine = await projectWithPackage();
  for (const name of ['use.mts', 'use.cts']) machine.file(name, TYPED_USE);
  machine.file('bare.mts', "export * from 'claude-turbo';");

  const tsc = 'tsc --noEmit --strict --module nodenext --lib es2023,dom --skipDefaultLibCheck';
  const checked = await machine.run('sh', [
    '-c',
    `${tsc} bare.mts && ${tsc} --skipLibCheck --types node use.mts use.cts`,
  ]);

  expect(checked).toMatchObject({ code: 0, stdout: '' });
  for (const name of EXAMPLES.filter((example) => !WITH_OWN_TEST.includes(example))) {
    expect(await machine.sh(`node ${name}`), name).not.toBe('');
  }
  const faulty = await machine.run('node', [
    '-e',
    "require('claude-turbo').createTurbo({ config: { port: 0 } })",
  ]);
  expect(faulty.stderr).toContain('port must be a whole number');
});

test('both real SDKs send less and stay append-only, and their counts reach a real server', async () => {
  const [machine, server] = await Promise.all([projectWithPackage(), serverForTest()]);
  const { api } = machine;
  const file = machine.file('a.ts', numberedLines(150));

  api.script = [read(file), read(file), 'It computes values.'];
  expect(await machine.sh('node agent-sdk.mjs')).toBe('It computes values.\n');
  expect(api.results[1].text).toContain('[claude-turbo: ');
  expect(api.results[1].text.length).toBeLessThan(api.results[0].text.length / 10);
  expectAppendOnly(api.requests.splice(0));

  machine.file('run.log', failingTestRun());
  api.results = [];
  api.script = [
    { name: 'run_tests', input: {} },
    ([shortened]) => read(/(\/\S+\.txt)/.exec(shortened.text)[1]),
    'The total is wrong.',
  ];
  expect(await machine.sh('node anthropic-sdk.mjs')).toBe('The total is wrong.\n');
  const [shortened, original] = api.results;
  expect(shortened.text).toContain('got 7, want 8');
  expect(shortened.text.length).toBeLessThan(failingTestRun().length / 4);
  expect(original.text).toContain(failingTestRun());
  expectAppendOnly(api.requests);

  expect(await machine.sh(`node sync.cjs ${server.url}`)).toMatch(/^Synced.*version: 1/s);
  const { heuristics } = await server.admin('GET', 'heuristics');
  expect(heuristics.filter(({ fires }) => fires > 0)).toMatchObject([
    { id: 'H1_redundant_read', fires: 1, overrides: 0 },
    { id: 'D1_log', fires: 1, overrides: 1 },
  ]);
  expect((await machine.status()).running).toBe(false);
});
