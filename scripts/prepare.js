// npm runs this before it packs, after a plain install in a clone, and for an install from a git
// URL. In that last case the build tools may be missing, and npm's settings are a global install's.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = realpathSync(fileURLToPath(new URL('..', import.meta.url)));
const {
  npm_config_global: isGlobal,
  npm_config_global_prefix: prefix,
  npm_execpath: npm,
} = process.env;

/** @param {string[]} args */
function node(...args) {
  const local = Object.entries(process.env).filter(
    ([name]) =>
      !/^npm_config_(global|location|prefix|omit|install_links|dry_run|json)$/i.test(name),
  );
  // Standard output is left to `npm pack`, whose `--json` is read by programs.
  execFileSync(process.execPath, args, {
    cwd: ROOT,
    env: Object.fromEntries(local),
    stdio: ['ignore', 2, 2],
  });
}

// To prepare a git dependency, npm installs its temporary clone, and in a global install that makes
// a global link to the clone. It then unpacks the package through the link and deletes the clone.
if (isGlobal === 'true' && prefix && /[\\/]git-clone[^\\/]*$/.test(ROOT)) {
  const link = join(
    prefix,
    process.platform === 'win32' ? '' : 'lib',
    'node_modules',
    'claude-turbo',
  );
  if (lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() && realpathSync(link) === ROOT) {
    rmSync(link);
    mkdirSync(link);
  }
}

if (npm && !existsSync(join(ROOT, 'node_modules', 'esbuild'))) {
  const only = ['--workspace', 'apps/client', '--workspace', 'libs'];
  node(npm, 'ci', ...only, '--include=dev', '--ignore-scripts', '--no-audit', '--loglevel=error');
}
node(join(ROOT, 'apps', 'client', 'build.js'));
