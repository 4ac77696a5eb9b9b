import { scanDocuments } from '../json/scan.ts';
import { clip } from '../text/lines.ts';
import { TESTED_LENGTH } from '../text/size-limit.ts';

export type PartType = 'code' | 'json' | 'markdown' | 'log' | 'fence';

/** Whole lines of one type. Joined by line breaks, a text's parts give the text. */
export interface Part {
  type: PartType;
  text: string;
  isFenced: boolean;
}

const OPENING_FENCE = /^ {0,3}(`{3,}|~{3,})\s*([\w+#-]*)/;
const LOG_LANGUAGES = new Set(['log', 'logs', 'console', 'output']);
const CODE_LINE =
  /[;{}]\s*$|^\s*(?:import|from \S+ import|export|def|class|func|fn|return|const|let|#include)\b/;
const LOG_LINE = /^.{0,24}\d\d:\d\d:\d\d|^\W{0,3}(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR)\b/;
const CODE_SHARE = 0.25;
const LOG_SHARE = 0.5;

/** `plain` is the type of text outside fences that shows no other. */
export function splitByType(text: string, plain: 'log' | 'markdown'): Part[] {
  const parts: Part[] = [];
  let lines: string[] = [];
  let fence: { marker: string; language: string } | undefined;

  function endPart(): void {
    if (lines.length === 0) return;
    const type = fence ? typeInFence(lines, fence.language) : typeOf(lines, plain);
    parts.push({ type, text: lines.join('\n'), isFenced: fence !== undefined });
    lines = [];
  }

  for (const line of text.split('\n')) {
    const [, marker = '', language = ''] = OPENING_FENCE.exec(line) ?? [];
    const isFence = fence ? marker.startsWith(fence.marker) && line.trim() === marker : marker;
    if (!isFence) {
      lines.push(line);
      continue;
    }
    endPart();
    parts.push({ type: 'fence', text: line, isFenced: true });
    fence = fence ? undefined : { marker, language: language.toLowerCase() };
  }
  endPart();
  return parts;
}

function typeInFence(lines: readonly string[], language: string): PartType {
  if (LOG_LANGUAGES.has(language)) return 'log';
  if (language === '' || language === 'text') return typeOf(lines, 'code');
  return language.startsWith('json') && isJson(lines.join('\n')) ? 'json' : 'code';
}

function typeOf(lines: readonly string[], otherwise: PartType): PartType {
  if (isJson(lines.join('\n'))) return 'json';
  const filled = lines.map((line) => clip(line, TESTED_LENGTH).trimEnd()).filter(Boolean);
  const share = (pattern: RegExp) =>
    filled.filter((line) => pattern.test(line)).length / filled.length;
  if (share(LOG_LINE) >= LOG_SHARE) return 'log';
  return share(CODE_LINE) >= CODE_SHARE ? 'code' : otherwise;
}

/** Whether a text is JSON documents, and nothing else. */
function isJson(text: string): boolean {
  let from = 0;
  for (const { start, end } of scanDocuments(text)) {
    if (text.slice(from, start).trim() !== '') return false;
    from = end;
  }
  return from > 0 && text.slice(from).trim() === '';
}
