import { TESTED_LENGTH } from '../text/size-limit.ts';
import { outlineByPattern } from './by-pattern.ts';
import { outlineCss } from './css.ts';

/** Finds the declarations in a script, given the extension of its language. */
export type ScriptParser = (extension: string, source: string) => Promise<number[] | undefined>;

const LANDMARK = new RegExp(
  String.raw`<(?:head|body|main|header|footer|nav|aside|section|article|form|table|dialog|template|slot|script|style|h[1-6])(?![\w-])` +
    // A component, an element with an id, a block of Svelte or of a server-side template.
    String.raw`|<[A-Z][a-z]|\sid=["']|\{#(?:if|each|await|snippet)\b|\{%-? ?(?:block|macro)\b`,
);
const EMBEDDING = /^\s*<(script|style)(?![\w-])/i;

/** HTML, Vue and Svelte: the landmarks of the markup, and the outlines of its scripts and styles. */
export async function outlineMarkup(lines: readonly string[], parseScript: ScriptParser) {
  // Each part is blank but for its own lines, which so keep their numbers.
  const script = lines.map(() => '');
  const style = lines.map(() => '');
  const landmarks: number[] = [];
  let extension = '.tsx';
  let inside: string | undefined;

  for (const [index, line] of lines.entries()) {
    const start = line.slice(0, TESTED_LENGTH);
    if (inside) {
      if (closes(line, inside)) inside = undefined;
      else (inside === 'script' ? script : style)[index] = line;
      continue;
    }
    if (LANDMARK.test(start)) landmarks.push(index + 1);
    const tag = EMBEDDING.exec(start)?.[1]?.toLowerCase();
    if (tag && !closes(line, tag)) inside = tag;
    if (tag === 'script' && /lang=["']ts["']/.test(start)) extension = '.ts';
  }

  const parsed = script.some(Boolean) ? await parseScript(extension, script.join('\n')) : [];
  const declarations = parsed ?? outlineByPattern(script);
  return [...landmarks, ...declarations, ...outlineCss(style)].sort((a, b) => a - b);
}

const closes = (line: string, tag: string) => line.toLowerCase().includes(`</${tag}`);
