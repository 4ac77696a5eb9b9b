import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newMachine } from '../rig/machine.ts';

const TEXT = '# Rules\r\n\r\n- Use pnpm as the package manager.\r\n- Never push to main.\r\n';
const COMPACT = '# Rules\r\n\r\n- package_manager=pnpm\r\n- Never push to main.\r\n';

test('a linked CLAUDE.md is previewed, applied, read by Claude Code and restored', async () => {
  const machine = await newMachine();
  const target = machine.file('AGENTS.md', TEXT);
  const link = join(machine.project, 'CLAUDE.md');
  fs.symlinkSync('AGENTS.md', link);
  fs.chmodSync(target, 0o664);
  const everything = () => fs.readdirSync(machine.root, { recursive: true });
  const before = everything();

  expect(await machine.turbo('codebook', 'show', '--json')).toMatchObject({
    text: COMPACT,
    bytes_saved: TEXT.length - COMPACT.length,
    instructions: [{ encoded: 'package_manager=pnpm' }, { kept_because: 'negation' }],
  });
  const refused = await machine.tryTurbo(['codebook', 'apply']);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('Add --yes') });
  expect(refused.stdout).toMatch(/\+- package_manager=pnpm[^]*Saves 12 bytes/);
  expect(everything()).toEqual(before);

  const { backup } = await machine.turbo('codebook', 'apply', '--yes', '--json');
  expect(backup).toContain(machine.turboHome);
  expect(fs.readFileSync(target, 'utf8')).toBe(COMPACT);
  expect(await machine.turbo('codebook', 'apply')).toContain('Nothing to change');
  await machine.claude([]);
  expect(machine.api.requests.at(-1).raw.toString()).toContain('package_manager=pnpm');

  await machine.turbo('codebook', 'restore');
  expect(fs.readFileSync(target, 'utf8')).toBe(TEXT);
  expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
  expect(fs.statSync(target).mode & 0o777).toBe(0o664);
});

test('a global codebook says that slots make the file grow, and what is invalid', async () => {
  const machine = await newMachine();
  machine.put(join(machine.home, '.claude', 'CLAUDE.md'), TEXT);
  const { definition } = await machine.turbo('codebook', 'init', '--global', '--json');
  machine.put(definition, fs.readFileSync(definition, 'utf8').replace('# - task', '- task'));
  expect(await machine.turbo('codebook', 'diff', '--global')).toContain('The text grows by');

  machine.put(definition, 'version: 1\nslots: [goal]\n');
  const { code, stdout } = await machine.tryTurbo(['codebook', 'validate', '--global', '--json']);
  expect(code).toBe(1);
  expect(JSON.parse(stdout).problems).toEqual([expect.stringContaining('line 2: slots must')]);
});
