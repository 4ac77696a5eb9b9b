import { lstatSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Host } from '@claude-turbo/heuristics';
import { fileNameFor } from './file-names.ts';
import { writeAtomically } from './files.ts';
import type { Paths } from './paths.ts';

/** One conversation's originals: plain text files that the model can Read. */
export function originalsOf(paths: Paths, sessionId: string): Host['originals'] {
  const folder = join(paths.originals, fileNameFor(sessionId));
  const pathFor = (callId: string) => join(folder, `${fileNameFor(callId)}.txt`);
  return {
    pathFor,
    save: (callId, text) => writeAtomically(pathFor(callId), text),
    callIdOf(path) {
      if (dirname(path) !== folder || !path.endsWith('.txt')) return undefined;
      // A Read of an original needs no permission, so a link to anything else must not pass for one.
      const file = lstatSync(path, { throwIfNoEntry: false });
      const genuine = file?.isFile() && file.nlink === 1 && lstatSync(folder).isDirectory();
      return genuine ? basename(path, '.txt') : undefined;
    },
  };
}
