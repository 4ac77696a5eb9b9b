// Lists the rule files for the engine, so that adding a rule needs no edit to an index.
// Each exports its rule, and nothing else.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';

const files = readdirSync(new URL('src/rules/', import.meta.url))
  .filter((name) => /^[a-z]\d+-[\w-]+\.ts$/.test(name))
  .sort();
const nameOf = (/** @type {string} */ file) => file.slice(0, file.indexOf('-'));

const source = `import type { Rule } from '../engine/rule.ts';
${files.map((file) => `import * as ${nameOf(file)} from '../rules/${file}';`).join('\n')}

const modules: Record<string, Rule<unknown>>[] = [${files.map(nameOf).join(', ')}];
const all = modules.flatMap((exported) => Object.values(exported));

export const RULES: readonly Rule<unknown>[] = all.sort((a, b) => a.precedence - b.precedence);
`;
mkdirSync(new URL('src/generated/', import.meta.url), { recursive: true });
writeFileSync(new URL('src/generated/rules.ts', import.meta.url), source);
