import { realpathSync, statSync } from 'node:fs';
import { estimateTokens } from '@claude-turbo/billing';
import type { Paths } from '../../platform/paths.ts';
import { globalCodebookFiles, projectFiles } from './instruction-files.ts';

const OVERSIZED_BYTES = 10_000;
const MAX_PHRASES = 4000;
const MIN_PROMPTS = 3;
const TOP = 10;
/** People type less than this. The rest of a longer prompt was pasted. */
const TYPED_CHARACTERS = 2000;
const TYPED_LINES = 8;

const FROM_CLAUDE_CODE =
  /^(?:\[Request interrupted|Caveat: |This session is being continued|Base directory for this skill|Stop hook feedback)/;
const WRAPPED = /<([a-z][\w-]*)(?: [^<>]{0,200})?>[^]*?(?:<\/\1>|$)/g;
const FENCED = /```[^]*?(?:```|$)/g;
const MACHINE_LINE =
  /^(?:\s{2}|\t|[$>#|[{+✓✗●]|at |npm |Traceback)|\d:\d\d|:\d+|\b(?:INFO|WARN|WARNING|ERROR|DEBUG|FATAL|FAIL|FAILED|PASS)\b|(?:[Ee]rror|Exception|[Ww]arning|fatal)(?: TS\d+|\[\w+\])?:/;
const PHRASE = /^\p{L}[\p{L}\p{M}'’-]*,?(?: [\p{L}\p{M}\d'’`/.-]+,?){3,24}$/u;

/** Leaves out what Claude Code wrapped around a prompt, and what was pasted into it. */
function typedLines(prompt: string): string[] {
  if (prompt.includes('<command-name>')) return [];
  const text = prompt.replace(WRAPPED, '\n').replace(FENCED, '\n').trim();
  if (FROM_CLAUDE_CODE.test(text)) return [];
  const whole = text.length > TYPED_CHARACTERS ? (/^.*/.exec(text)?.[0] ?? '') : text;
  if (whole.length > TYPED_CHARACTERS) return [];

  return whole.split(/\n\s*\n/).flatMap((paragraph) => {
    const lines = paragraph.split(/\r?\n/);
    const pasted = lines.findIndex(
      (line, at) => MACHINE_LINE.test(line) || lines[at - 1]?.trimEnd().endsWith(':'),
    );
    const typed = pasted < 0 ? lines : lines.slice(0, pasted);
    return typed.length > TYPED_LINES ? [] : typed;
  });
}

/** Counts the prompts in which each sentence of four words or more was typed. */
export class PhraseCounter {
  private counts = new Map<string, number>();

  add(prompt: string): void {
    const phrases = typedLines(prompt)
      .flatMap((line) => line.split(/[.!?;:](?:\s+|$)/))
      .map((sentence) =>
        sentence
          .trim()
          .replace(/^[-*] /, '')
          .replace(/\s+/g, ' ')
          .toLowerCase(),
      )
      .filter((phrase) => phrase.length <= 200 && PHRASE.test(phrase));
    for (const phrase of new Set(phrases)) {
      const count = this.counts.get(phrase) ?? 0;
      // A slice of a string keeps the whole prompt alive, so the key is a copy.
      this.counts.set(count > 0 ? phrase : Buffer.from(phrase).toString(), count + 1);
    }
    if (this.counts.size <= MAX_PHRASES) return;
    // The rarest are forgotten, oldest first. A count can be too low, but never too high.
    const rarestFirst = [...this.counts].sort(([, a], [, b]) => a - b);
    this.counts = new Map(rarestFirst.slice(-MAX_PHRASES / 2));
  }

  /** Up to ten phrases that were typed three times or more, ordered by the total typed. */
  top(): { phrase: string; count: number }[] {
    return [...this.counts]
      .filter(([, count]) => count >= MIN_PROMPTS)
      .map(([phrase, count]) => ({ phrase, count }))
      .sort((a, b) => b.count * b.phrase.length - a.count * a.phrase.length)
      .slice(0, TOP);
  }
}

/** The user's and the projects' instruction files over 10,000 bytes, largest first. */
export function oversizedInstructionFiles(paths: Paths, projectFolders: string[]) {
  const files = new Map<string, { path: string; bytes: number; tokens: number }>();
  for (const path of [
    globalCodebookFiles(paths).instructions,
    ...projectFolders.flatMap(projectFiles),
  ]) {
    try {
      const stat = statSync(path);
      if (!stat.isFile() || stat.size <= OVERSIZED_BYTES) continue;
      const tokens = estimateTokens(stat.size, undefined);
      files.set(realpathSync(path), { path, bytes: stat.size, tokens });
    } catch {
      // A transcript may name a folder that is gone, or that belongs to another machine.
    }
  }
  return [...files.values()].sort((a, b) => b.bytes - a.bytes);
}
