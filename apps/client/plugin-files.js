import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build } from 'esbuild';
import { tsImport } from 'tsx/esm/api';

/**
 * Makes the built folder a Claude Code plugin, and both it and the package a marketplace that
 * lists that plugin.
 *
 * @param {string} project
 * @param {string} outdir
 */
export async function writePlugin(project, outdir) {
  const root = join(project, '..', '..');
  const { name, version, description, license } = JSON.parse(
    readFileSync(join(root, 'package.json'), 'utf8'),
  );

  await build({
    absWorkingDir: project,
    entryPoints: ['src/entry/plugin/register.ts'],
    outfile: join(outdir, 'hooks', 'register.js'),
    bundle: true,
    // The module runs with no Node, so an import of Node's must fail here. Claude Code reads the
    // source to see what the module does, so it is not minified.
    platform: 'neutral',
    format: 'esm',
    target: 'es2023',
    conditions: ['source'],
  });

  /** @type {{ PLUGIN_NAME: string }} */
  const { PLUGIN_NAME } = await tsImport('./src/platform/program-names.ts', import.meta.url);
  const author = { name };
  const marketplace = (/** @type {string} */ source) => ({
    name,
    description,
    owner: author,
    plugins: [{ name: PLUGIN_NAME, description, source }],
  });
  writeJson(join(outdir, 'hooks', 'hooks.json'), { modules: ['./register.js'] });
  writeJson(join(outdir, '.claude-plugin', 'plugin.json'), {
    name: PLUGIN_NAME,
    version,
    description,
    author,
    license,
  });
  writeJson(join(outdir, '.claude-plugin', 'marketplace.json'), marketplace('./'));
  const fromRoot = `./${relative(root, outdir).replaceAll('\\', '/')}`;
  writeJson(join(root, '.claude-plugin', 'marketplace.json'), marketplace(fromRoot));
}

/**
 * @param {string} path
 * @param {object} value
 */
function writeJson(path, value) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${JSON.stringify(value, null, 2)}\n`);
}
