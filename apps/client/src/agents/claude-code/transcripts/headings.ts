import { closeSync, fstatSync, openSync, readdirSync, readSync } from 'node:fs';
import { basename, join } from 'node:path';
import { asBlocks, asFields, asText, tryJson, type Fields } from '../../../platform/json-values.ts';
import type { Paths } from '../../../platform/paths.ts';

/** Claude Code writes the title again and again, so it is near the end. The folder is near the start. */
const END_BYTES = 128 * 1024;
const MAX_TITLE_LENGTH = 200;

export interface Heading {
  project: string | undefined;
  /** The name that the user or Claude Code gave it, or else the start of its first prompt. */
  title: string | undefined;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** Looks conversations up by id. One whose transcript is gone has neither project nor title. */
export function headingReader({ transcripts }: Paths): (session: string) => Heading {
  const files = namesIn(transcripts).flatMap(namesIn);
  const bySession = new Map(
    files.filter((file) => file.endsWith('.jsonl')).map((file) => [basename(file, '.jsonl'), file]),
  );
  return (session) => {
    const file = bySession.get(session);
    const lines = file === undefined ? [] : linesAtEnds(file);
    const holding = (key: string) => lines.filter((line) => line.includes(`"${key}":`));
    const field = (key: string, line = '') => asText(asFields(tryJson(line))?.[key]);
    const last = (key: string) =>
      holding(key)
        .map((line) => field(key, line))
        .findLast(Boolean);
    const title =
      last('customTitle') ??
      last('aiTitle') ??
      last('summary') ??
      firstOf(holding('message'), promptIn);
    return {
      project: firstOf(holding('cwd'), ({ cwd }) => asText(cwd)),
      title: title?.trim().replace(/\s+/g, ' ').slice(0, MAX_TITLE_LENGTH),
    };
  };
}

function firstOf(
  lines: string[],
  read: (record: Fields) => string | undefined,
): string | undefined {
  for (const line of lines) {
    const found = read(asFields(tryJson(line)) ?? {});
    if (found) return found;
  }
  return undefined;
}

/** What Claude Code writes itself is marked, or opens with a tag. */
function promptIn({ type, isMeta, message }: Fields): string | undefined {
  if (type !== 'user' || isMeta) return undefined;
  const texts = asBlocks(asFields(message)?.content).map(({ text }) => asText(text));
  return texts.find((text) => text && !text.startsWith('<'));
}

function linesAtEnds(path: string): string[] {
  let file: number | undefined;
  try {
    const opened = (file = openSync(path, 'r'));
    const { size } = fstatSync(opened);
    const parts =
      size <= 2 * END_BYTES ? [[0, size]] : [0, size - END_BYTES].map((at) => [at, END_BYTES]);
    return parts.flatMap(([at = 0, length = 0]) => {
      const bytes = Buffer.alloc(length);
      return bytes.toString('utf8', 0, readSync(opened, bytes, 0, length, at)).split('\n');
    });
  } catch {
    return [];
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
