import { sep } from 'node:path';

/** Whether an absolute path is the folder, or lies under it. */
export const isWithin = (path: string, folder: string) =>
  path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);

/** After a name, `..` leads wherever that name does, which may be a link or a wildcard. */
export const turnsBack = (path: string) =>
  path.replace(/^(?:\.\.?\/)*(?:\.\.$)?/, '').includes('..');
