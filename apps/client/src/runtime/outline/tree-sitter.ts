import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import treeSitter, { type Language } from '@vscode/tree-sitter-wasm';
import { declarationsIn } from './declarations.ts';
import { GRAMMARS, type GrammarName } from './grammars.ts';
import { FROM_SOURCE, TIME_LIMIT_MS } from './protocol.ts';

const languages = new Map<GrammarName, Promise<Language>>();
let runtime: Promise<void> | undefined;

function readWasm(name: string): Buffer {
  if (!FROM_SOURCE) return gunzipSync(readFileSync(join(import.meta.dirname, `${name}.wasm.gz`)));
  const { resolve } = createRequire(import.meta.filename);
  return readFileSync(resolve(`@vscode/tree-sitter-wasm/wasm/${name}.wasm`));
}

function startRuntime(): Promise<void> {
  // Given the bytes, the runtime opens no file. Its types know only `locateFile`.
  const options = { wasmBinary: readWasm('tree-sitter'), locateFile: (name: string) => name };
  return treeSitter.Parser.init(options);
}

async function load(name: GrammarName): Promise<Language> {
  runtime ??= startRuntime();
  await runtime;
  return treeSitter.Language.load(readWasm(`tree-sitter-${name}`));
}

/** Blocks while it parses, so it runs only in the outline worker. */
export async function parseDeclarations(name: GrammarName, source: string) {
  const loading = languages.get(name) ?? load(name);
  languages.set(name, loading);
  const language = await loading;

  const parser = new treeSitter.Parser().setLanguage(language);
  // The parent enforces the limit too, unless it has died.
  const deadline = Date.now() + TIME_LIMIT_MS;
  const tree = parser.parse(source, null, { progressCallback: () => Date.now() > deadline });
  try {
    return tree ? declarationsIn(tree.rootNode, GRAMMARS[name]) : undefined;
  } finally {
    tree?.delete();
    parser.delete();
  }
}
