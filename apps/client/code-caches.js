import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const TOOL_CALL = {
  hook_event_name: 'PreToolUse',
  session_id: 'sample',
  tool_use_id: 'sample',
  tool_name: 'Bash',
  tool_input: { command: 'cd src && grep -rn "name" . | head' },
};

const SAVE_AT_EXIT = `
  const { cacheSoFar } = require(process.env.PROGRAM);
  const cache = process.env.PROGRAM.replace(/cjs$/, 'cache');
  process.on('exit', () => require('node:fs').writeFileSync(cache, cacheSoFar()));`;

/**
 * Runs the CLI and the hook in a throw-away home folder, and keeps what V8 has compiled for them.
 * Each run starts from the cache of the one before, and adds to it.
 *
 * @param {string} outdir
 */
export function writeCodeCaches(outdir) {
  const HOME = mkdtempSync(join(tmpdir(), 'claude-turbo-build-'));
  const runner = join(HOME, 'save-at-exit.cjs');
  const run = (/** @type {string} */ name, /** @type {string[]} */ args, input = '') => {
    const env = { HOME, USERPROFILE: HOME, PROGRAM: join(outdir, name) };
    execFileSync(process.execPath, [runner, ...args], { env, input, cwd: HOME });
  };
  try {
    writeFileSync(runner, SAVE_AT_EXIT);
    for (const args of [['--help'], ['install', '--no-daemon'], ['status']]) run('cli.cjs', args);
    run('claude-turbo-hook.cjs', [join(HOME, '.claude-turbo')], JSON.stringify(TOOL_CALL));
  } catch (error) {
    console.warn(`The client has no code cache, and will start a little more slowly: ${error}`);
  } finally {
    rmSync(HOME, { recursive: true });
  }
}
