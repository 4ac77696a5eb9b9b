// Commits the built plugin to the `marketplace` branch of the repository that it is run in. It uses
// an index of its own, so the working tree, the index and the current branch stay as they are.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const BRANCH = 'marketplace';
const REF = `refs/heads/${BRANCH}`;
const BUILD = 'apps/client/dist';
const MANIFEST = '.claude-plugin/plugin.json';
const HOW_TO_BUILD = 'Run "npm run release:plugin", which builds first.';

/** A code cache is machine code for one Node on one kind of processor, and the SDK is npm's. */
const LEFT_OUT = /\.cache$|^sdk\./;
/** Claude Code writes these into a plugin's folder when it loads the plugin from there. */
const NOT_BUILT = /^tsconfig\.json$|^\.(?!claude-plugin\/(plugin|marketplace)\.json$)/;

/** @param {string} version */
const readme = (version) => `# claude-turbo ${version}

This branch is the built claude-turbo plugin, which cuts the bill of Claude Code, and a marketplace that lists it. It needs Node 20.19 or later on your \`PATH\`. With this repository's git URL in place of \`URL\`:

\`\`\`sh
claude plugin install turbo --marketplace 'URL#${BRANCH}'
\`\`\`

The source and the manual are on the default branch. \`npm run release:plugin\` writes this one, so do not edit it.

The licence is in [LICENSE](LICENSE), and those of the bundled libraries are in [THIRD-PARTY-LICENSES.txt](THIRD-PARTY-LICENSES.txt).
`;

class Refusal extends Error {}

/**
 * @param {string[]} args
 * @param {{ input?: string | Buffer, env?: NodeJS.ProcessEnv }} [options]
 */
function git(args, options) {
  const { status, stdout, stderr, error } = spawnSync('git', args, {
    ...options,
    encoding: 'utf8',
  });
  if (status !== 0)
    throw new Refusal(`"git ${args[0]}" failed: ${error?.message ?? stderr.trim()}`);
  return stdout.trimEnd();
}

/** @param {string} json */
const versionIn = (json) => String(JSON.parse(json).version);

function checkRepository() {
  // Without the option, `status` would refresh the index.
  const changes = git(['--no-optional-locks', 'status', '--porcelain', '--untracked-files=normal']);
  if (changes) {
    throw new Refusal(`The working tree has changes. Commit or remove them first:\n${changes}`);
  }
  if (git(['worktree', 'list', '--porcelain']).split('\n').includes(`branch ${REF}`)) {
    throw new Refusal(`The ${BRANCH} branch is checked out. Switch to another branch first.`);
  }
}

/** @param {string} version */
function checkBuild(version) {
  // The build writes the licences last.
  if (![MANIFEST, 'THIRD-PARTY-LICENSES.txt'].every((name) => existsSync(join(BUILD, name)))) {
    throw new Refusal(`There is no finished build in ${BUILD}. ${HOW_TO_BUILD}`);
  }
  const built = versionIn(readFileSync(join(BUILD, MANIFEST), 'utf8'));
  if (built !== version) {
    throw new Refusal(
      `The build is of ${built}, but package.json says ${version}. ${HOW_TO_BUILD}`,
    );
  }
}

/** A fresh clone has the branch only as a remote's, and another maintainer may have added to it. */
function lastRelease() {
  const tips = git(['for-each-ref', '--format=%(objectname)', REF, `refs/remotes/*/${BRANCH}`]);
  if (!tips) return undefined;
  const [newest, rival] = git(['merge-base', '--independent', ...tips.split('\n')]).split('\n');
  if (rival) {
    throw new Refusal(
      `Your ${BRANCH} branch and a remote's have diverged. If yours was never pushed, remove it with "git branch -D ${BRANCH}".`,
    );
  }
  return newest;
}

/** @param {string} version */
function releaseFiles(version) {
  const built = readdirSync(BUILD, { recursive: true, encoding: 'utf8' })
    .map((name) => name.replaceAll('\\', '/'))
    .filter((name) => !LEFT_OUT.test(name) && !NOT_BUILT.test(name))
    .filter((name) => statSync(join(BUILD, name)).isFile());
  return {
    ...Object.fromEntries(built.map((name) => [name, readFileSync(join(BUILD, name))])),
    'README.md': readme(version),
    LICENSE: readFileSync('LICENSE'),
    // Git on Windows would otherwise change the line ends at checkout.
    '.gitattributes': '* -text\n',
  };
}

/** @param {Record<string, string | Buffer>} files */
function writeTree(files) {
  const entries = Object.entries(files).map(([name, input]) => {
    const mode = name === 'cli.cjs' ? '100755' : '100644';
    return `${mode} ${git(['hash-object', '-w', '--stdin'], { input })}\t${name}\n`;
  });
  const folder = mkdtempSync(join(tmpdir(), 'claude-turbo-release-'));
  const env = { ...process.env, GIT_INDEX_FILE: join(folder, 'index') };
  try {
    git(['update-index', '--add', '--index-info'], { env, input: entries.join('') });
    return git(['write-tree'], { env });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Returns what to tell the maintainer. */
function release() {
  process.chdir(git(['rev-parse', '--show-toplevel']));
  const version = versionIn(readFileSync('package.json', 'utf8'));
  checkRepository();
  checkBuild(version);

  const parent = lastRelease();
  const tree = writeTree(releaseFiles(version));
  if (parent && git(['rev-parse', `${parent}^{tree}`]) === tree) {
    return `The ${BRANCH} branch already holds this build of ${version}.`;
  }
  if (parent && versionIn(git(['show', `${parent}:${MANIFEST}`])) === version) {
    throw new Refusal(
      `The ${BRANCH} branch holds another build of ${version}, and Claude Code updates a plugin only when its version changes. Raise the version first.`,
    );
  }

  const message = `Release ${version}\n\nBuilt from ${git(['rev-parse', 'HEAD'])}.\n`;
  const commit = git(['commit-tree', tree, ...(parent ? ['-p', parent] : [])], { input: message });
  git(['update-ref', '-m', `Release ${version}`, REF, commit]);
  return `Wrote ${version} to the ${BRANCH} branch. To publish it, run "git push origin ${BRANCH}".`;
}

try {
  console.log(release());
} catch (error) {
  if (!(error instanceof Refusal)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
