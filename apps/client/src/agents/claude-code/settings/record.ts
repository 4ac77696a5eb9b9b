import * as z from 'zod/mini';
import type { Paths } from '../../../platform/paths.ts';
import { StateFile } from '../../../state/state-file.ts';

/**
 * What it takes to undo our edits exactly. It is not a copy of the settings, which can hold
 * credentials.
 */
export const undoSchema = z.object({
  /** The whole text of a file that was blank, or null for one that did not exist. */
  blank_file: z.optional(z.nullable(z.string())),
  /** The empty objects and lists that we put something in, as they were written, by their path. */
  empty: z.record(z.string(), z.string()),
  /** The values that we set, as JSON, with what stood there before. */
  values: z.array(
    z.object({ path: z.array(z.string()), ours: z.string(), was: z.optional(z.string()) }),
  ),
});

const schema = z.object({
  mode: z.enum(['plugin', 'proxy', 'hooks-only', 'no-daemon']),
  version: z.string(),
  node: z.string(),
  settings_path: z.string(),
  /** The user chose this mode, by a flag or by removing our base URL, so an upgrade keeps it. */
  mode_chosen: z.boolean(),
  /** The systemd unit or launchd agent that we wrote. */
  service: z.optional(z.string()),
  /** Whether the plugin shows a status line. In other modes that is an entry in the settings. */
  status_line: z.optional(z.boolean()),
  /** The plugin is installed, and entries of the earlier mode stayed, for the conversations that were open. */
  handing_over: z.optional(z.boolean()),
  undo: undoSchema,
});

export type Undo = z.infer<typeof undoSchema>;
export type InstallRecord = z.infer<typeof schema>;
export type Mode = InstallRecord['mode'];

export const installRecordFile = (paths: Paths) => new StateFile(paths, paths.install, schema);
