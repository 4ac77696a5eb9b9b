import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** npm's own record of what it installed. It is written last, so a broken install has none. */
const INSTALLED = join(ROOT, 'node_modules', '.package-lock.json');

const QUIET_AND_OFFLINE = {
  NX_DAEMON: 'false',
  NX_NO_CLOUD: 'true',
  NX_TUI: 'false',
  CHECKPOINT_DISABLE: '1',
  SCARF_ANALYTICS: 'false',
  npm_config_update_notifier: 'false',
};

/**
 * Installs whatever the lock file lists and node_modules lacks, then builds whatever is out of
 * date. It is synchronous, and ends the process with an explanation if either step fails.
 *
 * @param {{ project?: string }} [options] Build only this workspace and what it depends on.
 */
export function ensureInstalled({ project } = {}) {
  if (!isInstalled()) {
    console.log('Installing dependencies...');
    const install = existsSync(INSTALLED) ? ['install', '--no-save'] : ['ci'];
    runNpm([...install, '--include=dev', '--no-audit', '--loglevel=error']);
  }
  console.log('Building what is out of date...');
  const only = project ? ['--projects', project] : [];
  run('The build', process.execPath, [nxEntry(), 'run-many', '--targets', 'build', ...only]);
}

function isInstalled() {
  if (!existsSync(INSTALLED)) return false;
  const installed = packagesIn(INSTALLED);
  return Object.entries(packagesIn(join(ROOT, 'package-lock.json'))).every(([path, wanted]) => {
    const present = installed[path];
    if (path === '' || (wanted.optional && !present)) return true;
    return present !== undefined && present.version === wanted.version;
  });
}

/**
 * @param {string} lockFile
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function packagesIn(lockFile) {
  return JSON.parse(readFileSync(lockFile, 'utf8')).packages;
}

function nxEntry() {
  const manifest = createRequire(import.meta.url).resolve('nx/package.json');
  return join(dirname(manifest), JSON.parse(readFileSync(manifest, 'utf8')).bin.nx);
}

/** @param {string[]} args */
function runNpm(args) {
  // Under `npm run` this names npm's entry point, which needs no shell on Windows.
  const entry = process.env.npm_execpath;
  if (entry?.endsWith('npm-cli.js')) run('The install', process.execPath, [entry, ...args]);
  else run('The install', 'npm', args);
}

/**
 * Shows the command's output only when it fails.
 *
 * @param {string} step
 * @param {string} command
 * @param {string[]} args
 */
function run(step, command, args) {
  const result = spawnSync(command, args, {
    cwd: ROOT,
    env: { ...process.env, ...QUIET_AND_OFFLINE },
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (result.status === 0) return;
  console.error(result.error?.message ?? result.stdout + result.stderr);
  console.error(`${step} failed. Put right what it reports above, and run this command again.`);
  process.exit(1);
}
