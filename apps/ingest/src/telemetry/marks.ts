import { DAILY_WINDOW_DAYS } from '@claude-turbo/model-params';
import type { ClientEvent, Counters } from '../event-log/events.ts';

/** One run of a client's counters, from zero. */
export interface Stream {
  clientId: string;
  epoch: number | null;
}

/** The highest value seen of each counter in one stream. Only what lies above a mark is new. */
export interface Marks {
  usage_counted: Counters;
  fires_counted: Counters;
  overrides_counted: Counters;
  days: Record<string, Counters>;
}

export type MarksByStream = Map<string, Marks>;

export const NO_MARKS: Marks = {
  usage_counted: {},
  fires_counted: {},
  overrides_counted: {},
  days: {},
};

export function streamKey({ clientId, epoch }: Stream): string {
  return `${clientId}/${epoch}`;
}

/** The dates whose marks are kept. Dropping the rest bounds the size of a stream's row. */
export function newestDates(dates: string[]): string[] {
  return [...new Set(dates)].sort().slice(-DAILY_WINDOW_DAYS);
}

export function evolveMarks(marks: Marks, event: ClientEvent): Marks {
  const raised = { ...marks, [event.type]: { ...marks[event.type], ...event.data.marks } };
  if (event.type !== 'usage_counted') return raised;

  const { days } = event.data;
  const dates = newestDates([...Object.keys(marks.days), ...Object.keys(days)]);
  const merged = dates.map((date) => [date, { ...marks.days[date], ...days[date] }] as const);
  return { ...raised, days: Object.fromEntries(merged) };
}
