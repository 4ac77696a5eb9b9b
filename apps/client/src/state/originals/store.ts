import { existsSync, lstatSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Host } from '@claude-turbo/heuristics';
import * as z from 'zod/mini';
import { filesUnder, type StoredFile } from '../../platform/files/stored-files.ts';
import { fileNameFor } from '../../platform/files/file-names.ts';
import { writeAtomically } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';
import { originalsFolder } from './folder.ts';

const detailsSchema = z.object({ rule: z.string(), call: z.string(), sent: z.string() });

export const detailsPathOf = (original: string) => original.replace(/\.txt$/, '.json');

/** Beside each original: the rule that shortened it, the call that made it, and what was sent. */
export const detailsFile = (paths: Paths, original: string) =>
  new StateFile(paths, detailsPathOf(original), detailsSchema);

/** One conversation's originals: plain text files that the model can Read. */
export function originalsOf(paths: Paths, sessionId: string): Host['originals'] {
  const folder = originalsFolder(paths, sessionId);
  const pathFor = (callId: string) => join(folder, `${fileNameFor(callId)}.txt`);
  return {
    pathFor,
    save(callId, text, details) {
      writeAtomically(pathFor(callId), text);
      detailsFile(paths, pathFor(callId)).write(details);
    },
    callIdOf(path) {
      if (dirname(dirname(path)) !== paths.originals || !path.endsWith('.txt') || !existsSync(path))
        return undefined;
      // A Read of an original needs no permission, so a link to anything else must not pass for one.
      const file = lstatSync(path);
      const genuine = file.isFile() && file.nlink === 1 && lstatSync(dirname(path)).isDirectory();
      return genuine ? basename(path, '.txt') : undefined;
    },
  };
}

export interface Original extends StoredFile {
  id: string;
  conversation: string;
}

/** Newest first, of all conversations or of one. */
export function listOriginals(paths: Paths, session?: string): Original[] {
  return filesUnder(session === undefined ? paths.originals : originalsFolder(paths, session))
    .filter(({ path }) => path.endsWith('.txt'))
    .map((file) => ({
      ...file,
      id: basename(file.path, '.txt'),
      conversation: basename(dirname(file.path)),
    }));
}
