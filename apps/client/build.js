// Bundles the client's programs into dist/, with the licences of the libraries inside them.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { tsImport } from 'tsx/esm/api';
import { writeCodeCaches } from './code-caches.js';
import { writePlugin } from './plugin-files.js';
import { writeSdkEntries } from './sdk-entries.js';

const project = fileURLToPath(new URL('.', import.meta.url));
const outdir = join(project, 'dist');

await import('../../libs/heuristics/list-rules.js');
rmSync(outdir, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: project,
  entryPoints: {
    cli: 'src/entry/bin/from-cache.ts',
    'cli.bundle': 'src/entry/bin/cli.ts',
    sdk: 'src/entry/sdk/index.ts',
    'claude-turbo-resident': 'src/entry/bin/daemon.ts',
    'claude-turbo-wake': 'src/entry/bin/wake.ts',
    'claude-turbo-starter': 'src/entry/bin/starter.ts',
    'claude-turbo-hook': 'src/entry/bin/from-cache.ts',
    'claude-turbo-hook.bundle': 'src/entry/bin/hook.ts',
    'claude-turbo-status-line': 'src/entry/bin/status-line.ts',
    'claude-turbo-outline': 'src/entry/bin/outline-worker.ts',
    'claude-turbo-codex': 'src/entry/bin/codex-starter.ts',
    'claude-turbo-agent-plugins': 'src/entry/agent-plugins/index.ts',
    'claude-turbo-mcp': 'src/entry/bin/mcp.ts',
  },
  outdir,
  // CommonJS starts faster than an ES module, and a hook pays for every start.
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  conditions: ['source'],
  // jsonc-parser's `main` is a UMD file that cannot be bundled.
  mainFields: ['module', 'main'],
  define: { 'import.meta.filename': '__filename', 'import.meta.dirname': '__dirname' },
  minify: true,
  legalComments: 'none',
  metafile: true,
});
chmodSync(join(outdir, 'cli.cjs'), 0o755);
await writePlugin(project, outdir);
writeCodeCaches(outdir);

const schema = execFileSync(process.execPath, [join(outdir, 'cli.cjs'), 'config', 'schema'], {
  env: {},
});
writeFileSync(join(outdir, 'config.schema.json'), schema);

writeSdkEntries(join(project, 'src/entry/sdk'), outdir);

/** @type {{ GRAMMAR_NAMES: string[] }} */
const { GRAMMAR_NAMES } = await tsImport('./src/runtime/outline/grammars.ts', import.meta.url);
for (const name of ['tree-sitter', ...GRAMMAR_NAMES.map((grammar) => `tree-sitter-${grammar}`)]) {
  const wasm = new URL(import.meta.resolve(`@vscode/tree-sitter-wasm/wasm/${name}.wasm`));
  writeFileSync(join(outdir, `${name}.wasm.gz`), gzipSync(readFileSync(wasm)));
}

const libraries = Object.keys(metafile.inputs).flatMap(
  (input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
);
const notices = [...new Set(libraries)].sort().map((library) => {
  const folder = join(project, library);
  const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `# ${name} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
});
// The package that holds the grammars does not carry their authors' notices.
notices.push(readFileSync(join(project, 'src/runtime/outline/grammar-licenses.txt'), 'utf8'));
writeFileSync(join(outdir, 'THIRD-PARTY-LICENSES.txt'), notices.join('\n\n'));
