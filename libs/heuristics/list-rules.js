// Lists the files of the rules and the levers for the engine, so that a new one needs no edit to an
// index. Each file exports its rule or lever, and nothing else.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';

/**
 * @param {'rules' | 'levers'} folder
 * @param {'Rule' | 'Lever'} type
 * @param {string} order Code that follows the list, to put it in order.
 */
function writeList(folder, type, order = '') {
  const source = new URL(`src/${folder}/`, import.meta.url);
  const files = readdirSync(source)
    .filter((name) => /^[a-z]\d+-[\w-]+\.ts$/.test(name))
    .sort();
  const nameOf = (/** @type {string} */ file) => file.slice(0, file.indexOf('-'));

  const list = `import type { ${type} } from '../engine/${type.toLowerCase()}.ts';
${files.map((file) => `import * as ${nameOf(file)} from '../${folder}/${file}';`).join('\n')}

const modules: Record<string, ${type}<unknown>>[] = [${files.map(nameOf).join(', ')}];
const all = modules.flatMap((exported) => Object.values(exported));

export const ${folder.toUpperCase()}: readonly ${type}<unknown>[] = all${order};
`;
  mkdirSync(new URL('src/generated/', import.meta.url), { recursive: true });
  writeFileSync(new URL(`src/generated/${folder}.ts`, import.meta.url), list);
}

writeList('rules', 'Rule', '.sort((a, b) => a.precedence - b.precedence)');
writeList('levers', 'Lever');
