import { expect } from 'vitest';
import { numberedLines } from '../../rig/machine.ts';
import { CLEARS_EARLY, holdEditedConversation } from '../client/edited-conversation.ts';
import { machineOf } from '../client/machine-of.ts';
import { serverOf } from '../server/server-of.ts';

/** Runs every command that has `--json`, with something in its lists, and names the keys printed. */
export async function jsonKeys(build) {
  const machine = await machineOf(build, CLEARS_EARLY);
  const names = [];
  async function run(command, ...args) {
    const { stdout, stderr } = await machine.tryTurbo([...command.split(' '), '--json', ...args]);
    expect(stdout, `${command}: ${stderr}`).not.toBe('');
    names.push(...keysIn(JSON.parse(stdout), '').map((key) => `${command}: ${key}`));
  }

  await run('doctor');
  await run('install', '--proxy');
  await holdEditedConversation(machine);
  for (const command of ['status', 'stats', 'profile', 'params', 'style', 'list', 'show']) {
    await run(command);
  }
  await run('telemetry show');
  await run('config get');
  await run('config validate');
  await run('clean', '--dry-run');
  await run('sync');
  machine.configure({ telemetry_url: (await serverOf(build)).url });
  await run('sync');

  machine.file('CLAUDE.md', '- Use pnpm as the package manager.\n- Never push to main.\n');
  for (const action of ['init', 'show', 'diff', 'validate']) await run(`codebook ${action}`);
  await run('codebook apply', '--yes');
  await run('codebook restore');

  // A long instruction file and a prompt that is typed again and again each get a suggestion.
  machine.file('CLAUDE.md', numberedLines(400));
  for (let time = 0; time < 3; time++) {
    await machine.claude([], { prompt: 'Please run all the tests again' });
  }
  await run('analyze');
  await run('stop');
  await run('start');
  await run('uninstall');
  await run('trial', 'go', '--yes', '--runs', '1', '--check', 'true');
  return names;
}

function keysIn(value, path) {
  if (Array.isArray(value)) return value.flatMap((item) => keysIn(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, member]) => {
    const inner = path ? `${path}.${key}` : key;
    return [inner, ...keysIn(member, inner)];
  });
}
