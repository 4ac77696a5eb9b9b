import { extname } from 'node:path';
import type { Host } from '../host.ts';
import { outlineCss } from './css.ts';
import { outlineJson } from './json.ts';
import { outlineMarkdown } from './markdown.ts';
import { outlineMarkup } from './markup.ts';

/** The numbers of the lines that give a file its structure, if its language is one that we know. */
export async function outlineByStructure(
  path: string,
  lines: readonly string[],
  host: Host,
): Promise<number[] | undefined> {
  const parse = async (name: string, source: string) => {
    try {
      return await host.declarationLines?.(name, source);
    } catch {
      // The caller has a plainer outline to fall back on.
      return undefined;
    }
  };

  switch (extname(path).toLowerCase()) {
    case '.md':
    case '.mdx':
    case '.markdown':
      return outlineMarkdown(lines);
    case '.css':
    case '.scss':
    case '.less':
      return outlineCss(lines);
    case '.json':
    case '.jsonc':
      return outlineJson(lines);
    case '.html':
    case '.htm':
    case '.vue':
    case '.svelte':
      return outlineMarkup(lines, (extension, script) => parse(path + extension, script));
    default:
      return parse(path, lines.join('\n'));
  }
}
