import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './pack-client.ts';

/** Every release, oldest first. Each has its fixtures in test/released/VERSION. */
export const RELEASES = [{ version: '0.1.0', commit: '26c700675654528381a9ad6526c2d19954579378' }];

export interface Build {
  /** The repository's files, installed and built. */
  root: string;
  /** The `claude-turbo` executable, for `machine.client`. */
  cli: string;
  /** The server's program, for `startServer`. */
  serverMain: string;
}

const CACHE = join(ROOT, '.cache', 'released');

export const buildIn = (root: string): Build => ({
  root,
  cli: join(root, 'apps/client/dist/cli.cjs'),
  serverMain: join(root, 'apps/ingest/dist/main.js'),
});

/**
 * A release, by default the newest, built from its own commit and its own lock file. The first call
 * needs the npm registry and takes minutes. Later ones find the build in .cache/released.
 */
export function releasedBuild(version = RELEASES.at(-1)?.version): Build {
  const commit = RELEASES.find((release) => release.version === version)?.commit;
  if (!commit) throw new Error(`${version} is not a release. Add it to test/rig/released.ts.`);
  const root = join(CACHE, commit);
  if (!existsSync(root)) buildCommit(commit, root);
  return buildIn(root);
}

function buildCommit(commit: string, root: string): void {
  // In a container the clone often belongs to another user, which git refuses by default.
  const git = ['-c', 'safe.directory=*', '-C', ROOT];
  if (spawnSync('git', [...git, 'cat-file', '-e', `${commit}^{commit}`]).status !== 0) {
    throw new Error(
      `This clone lacks the released commit ${commit}. If it is shallow, run "git fetch --unshallow".`,
    );
  }

  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'unfinished-'));
  const [archive, tree] = [join(work, 'release.tar'), join(work, 'tree')];
  try {
    mkdirSync(tree);
    run('git', [...git, 'archive', '--output', archive, commit]);
    run('tar', ['-xf', archive, '-C', tree]);
    // Without a repository of its own, Nx would follow our .gitignore, and see no files here.
    run('git', ['init', '--quiet', tree]);
    const script = "(await import('./scripts/ensure-installed.js')).ensureInstalled()";
    const env = { PATH: process.env.PATH, HOME: work, ...wayToTheRegistry() };
    run(process.execPath, ['--input-type=module', '--eval', script], { cwd: tree, env });
    // Only a whole build gets the final name. Another process may have finished one meanwhile.
    if (!existsSync(root)) renameSync(tree, root);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

const wayToTheRegistry = () => ({
  npm_config_registry: run('npm', ['config', 'get', 'registry']),
  npm_config_cache: run('npm', ['config', 'get', 'cache']),
  npm_config_prefer_offline: 'true',
  NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
});

function run(command: string, args: string[], options = {}): string {
  const result = spawnSync(command, args, { ...options, encoding: 'utf8', maxBuffer: Infinity });
  if (result.status === 0) return result.stdout.trim();
  const output = result.error?.message ?? result.stdout + result.stderr;
  throw new Error(`The release could not be built. "${command}" failed:\n${output}`);
}
