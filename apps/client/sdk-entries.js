import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

/** These import nothing but each other, so their declarations can simply be joined. */
const PUBLIC_FILES = ['compress-types.ts', 'api-types.ts', 'index.ts'];

/**
 * Writes the SDK's types, and an ES module that re-exports the CommonJS bundle, so that a program
 * which loads both has one engine.
 *
 * @param {string} source
 * @param {string} outdir
 */
export function writeSdkEntries(source, outdir) {
  const types = PUBLIC_FILES.map((fileName) => {
    const text = readFileSync(join(source, fileName), 'utf8');
    return ts.transpileDeclaration(text, { fileName }).outputText.replace(/^import .*\n/gm, '');
  }).join('');
  writeFileSync(join(outdir, 'sdk.d.cts'), types);
  writeFileSync(join(outdir, 'sdk.d.mts'), "export * from './sdk.cjs';\n");

  const names = [...types.matchAll(/^export declare \w+ (\w+)/gm)].map(([, name]) => name);
  const module = `import sdk from './sdk.cjs';\n\nexport const { ${names.join(', ')} } = sdk;\n`;
  writeFileSync(join(outdir, 'sdk.mjs'), module);
}
