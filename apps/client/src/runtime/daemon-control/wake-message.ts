import * as z from 'zod/mini';

/** What the command hook tells the daemon about the Claude Code that ran it. */
export const wakeSchema = z.object({
  pid: z.int(),
  do_not_track: z.boolean(),
  off: z.optional(z.boolean()),
  network: z.optional(z.record(z.string(), z.string())),
  /** The hook event, as Claude Code wrote it. */
  event: z.string(),
});

export const probeSchema = z.object({ network: z.optional(z.record(z.string(), z.string())) });

export type WakeMessage = z.infer<typeof wakeSchema>;
