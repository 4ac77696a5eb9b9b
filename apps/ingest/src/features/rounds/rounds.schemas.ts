import * as z from 'zod';

const time = z.iso.datetime();

export const roundsStatus = z.object({
  last: z
    .object({
      round: z.number(),
      at: time,
      version: z.number().describe('The params version in force after the round'),
      changes: z.number().describe('How many changes it made'),
      frozen: z.boolean(),
    })
    .nullable(),
  schedule: z.string().describe('The RETUNE_SCHEDULE of the worker that was seen last'),
  next_at: time.nullable().describe('Null when the schedule is off'),
  worker: z.object({ alive: z.boolean(), seen_at: time.nullable() }),
  overdue_since: time.nullable().describe('When a scheduled round was due that has not run'),
});

export type RoundsStatus = z.infer<typeof roundsStatus>;
