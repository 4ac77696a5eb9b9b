import { rmSync } from 'node:fs';
import { stampOf } from '../../platform/files/files.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';
import { settingsInForce } from './config.ts';
import { lastGoodFile, type LastGood } from './last-good-file.ts';

/** Keeps the settings for a day when config.json is faulty. It never throws. */
export function rememberConfig(paths: Paths): void {
  try {
    const stamp = stampOf(paths.config);
    const { settings, fallback } = settingsInForce(paths);
    // A blank file may be a save that is half done, so the defaults are not kept as the user's choice.
    if (!fallback && Object.keys(settings).length === 0) {
      return rmSync(paths.lastGoodConfig, { force: true });
    }
    const latest: LastGood = {
      settings: !fallback || fallback === 'last-good' ? settings : undefined,
      faulty_stamp: fallback && stamp,
    };
    const file = lastGoodFile(paths);
    if (JSON.stringify(file.read()) !== JSON.stringify(latest)) file.write(latest);
  } catch (error) {
    log(paths, 'The last good settings could not be saved', error);
  }
}
