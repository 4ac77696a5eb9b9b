// npm runs this before it packs, after a plain install in a clone, and for an install from a git
// URL. In that last case the build tools may be missing, and npm's settings are a global install's.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = realpathSync(fileURLToPath(new URL('..', import.meta.url)));
const { npm_config_global: isGlobal, npm_config_prefix: prefix, npm_execpath: npm } = process.env;

/** @param {string[]} args */
function node(...args) {
  const local = Object.entries(process.env).filter(
    ([name]) =>
      !/^npm_config_(global|location|prefix|omit|install_links|dry_run|json)$/i.test(name),
  );
  // `npm pack` prints the tarball's name, and nothing else may, on standard output.
  execFileSync(process.execPath, args, {
    cwd: ROOT,
    env: Object.fromEntries(local),
    stdio: ['ignore', 2, 2],
  });
}

if (npm && !existsSync(join(ROOT, 'node_modules', 'esbuild'))) {
  const only = ['--workspace', 'apps/client', '--workspace', 'libs'];
  node(npm, 'ci', ...only, '--include=dev', '--ignore-scripts', '--no-audit', '--loglevel=error');
}
node(join(ROOT, 'apps', 'client', 'build.js'));
