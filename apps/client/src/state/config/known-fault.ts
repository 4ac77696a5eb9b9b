import { readFileSync } from 'node:fs';
import { stampOf } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
import type { LastGood } from './last-good-file.ts';

/** Whether config.json, as it is now, has been found faulty. This loads no schema library. */
export function configIsKnownFaulty(paths: Paths): boolean {
  try {
    const noted = JSON.parse(readFileSync(paths.lastGoodConfig, 'utf8')) as LastGood;
    return noted.faulty_stamp === stampOf(paths.config);
  } catch {
    return false;
  }
}
