import { statSync } from 'node:fs';
import { readLines } from './lines.ts';

const TIMESTAMP = /"timestamp"\s*:\s*"([^"]+)"/;
const MAX_LINES = 20;

/** When a transcript begins, or 0 if its first lines do not say. */
function startOf(path: string): number {
  let lines = 0;
  for (const { text = '' } of readLines(path)) {
    const time = Date.parse(TIMESTAMP.exec(text)?.[1] ?? '');
    if (time > 0 || ++lines === MAX_LINES) return time || 0;
  }
  return 0;
}

/** A resumed copy begins when its original does, and comes after it because it is longer. */
export function oldestFirst(files: readonly string[]): string[] {
  const keyOf = (path: string) => {
    try {
      return { path, start: startOf(path), size: statSync(path).size };
    } catch {
      // Whoever reads the file next reports it.
      return { path, start: 0, size: 0 };
    }
  };
  return files
    .map(keyOf)
    .sort((a, b) => a.start - b.start || a.size - b.size)
    .map(({ path }) => path);
}
