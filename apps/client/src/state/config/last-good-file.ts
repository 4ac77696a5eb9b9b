import * as z from 'zod/mini';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';

const schema = z.object({
  settings: z.optional(z.record(z.string(), z.unknown())),
  /** The stamp of a config.json that was found faulty, for programs too small to check it. */
  faulty_stamp: z.optional(z.string()),
});

export type LastGood = z.infer<typeof schema>;

export const lastGoodFile = (paths: Paths) => new StateFile(paths, paths.lastGoodConfig, schema);
