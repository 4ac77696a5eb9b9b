import { join } from 'node:path';
import { fileNameFor } from '../../platform/files/file-names.ts';
import type { Paths } from '../../platform/paths.ts';

export const originalsFolder = (paths: Paths, session: string) =>
  join(paths.originals, fileNameFor(session));
