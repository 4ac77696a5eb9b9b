import * as z from 'zod';
import { CLIENT_EVENT_TYPES, SERVER_EVENT_TYPES } from '../../event-log/events.ts';
import { nextPage, wholeNumber } from '../../infrastructure/http/paging.ts';

export const clientId = z.string().regex(/^[0-9a-f]{32}$/, 'must be 32 lower-case hex digits');

export const eventsQuery = z.strictObject({
  limit: wholeNumber(1, 1000).default(100),
  after: wholeNumber(0, Number.MAX_SAFE_INTEGER)
    .describe('The `next` of the page before')
    .default(0),
  type: z.enum([...CLIENT_EVENT_TYPES, ...SERVER_EVENT_TYPES]).optional(),
  client_id: clientId.optional(),
});

export const events = z.object({
  events: z.array(
    z.object({
      id: z.number(),
      at: z.iso.datetime(),
      type: z.string(),
      version: z.number().describe('The format of `data`'),
      client_id: z.string().nullish(),
      data: z.unknown(),
    }),
  ),
  next: nextPage,
});

export const erasure = z.object({ erased_events: z.number() });
export const rebuilt = z.object({ replayed_events: z.number() });

export type EventsQuery = z.infer<typeof eventsQuery>;
export type Events = z.infer<typeof events>;
export type Erasure = z.infer<typeof erasure>;
export type Rebuilt = z.infer<typeof rebuilt>;
