import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Paths } from '../../../platform/paths.ts';
import { codeOf, messageOf, UserError } from '../../../platform/user-error.ts';

export interface FoundTranscripts {
  /** In the order of their names, so that two runs agree. */
  files: string[];
  /** Files that are not named `*.jsonl`. */
  foreign: number;
  /** Broken links, and folders that could not be listed. */
  unreadable: number;
}

const noTranscripts = (): FoundTranscripts => ({ files: [], foreign: 0, unreadable: 0 });

export const findOwnTranscripts = ({ transcripts }: Paths) =>
  existsSync(transcripts) ? findTranscripts(transcripts) : noTranscripts();

/** Lists the transcripts under a folder. A single file is taken whatever its name. */
export function findTranscripts(root: string): FoundTranscripts {
  const found = noTranscripts();
  // Links are followed, so this is what ends a loop and keeps a file from being read twice.
  const visited = new Set<string>();

  function visit(path: string): void {
    const real = realpathSync.native(path);
    const stats = statSync(real);
    const wanted = stats.isFile() && (path === root || /\.jsonl$/i.test(path));
    if (!wanted && !stats.isDirectory()) {
      found.foreign += 1;
      return;
    }
    if (visited.has(real)) return;
    visited.add(real);
    if (wanted) {
      found.files.push(path);
      return;
    }
    for (const name of readdirSync(path).sort()) {
      try {
        visit(join(path, name));
      } catch {
        found.unreadable += 1;
      }
    }
  }

  try {
    visit(root);
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file or folder' : messageOf(error);
    throw new UserError(
      `Cannot read ${root}: ${cause}. Name a Claude Code transcript, or a folder that holds some.`,
    );
  }
  return found;
}
