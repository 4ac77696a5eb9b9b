import { InvalidArgumentError } from 'commander';

const UNIT_MS: Record<string, number> = { s: 1e3, m: 6e4, h: 3.6e6, d: 8.64e7, w: 6.048e8 };

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** In milliseconds. A bare number is days. */
export function duration(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([smhdw]?)$/.exec(text) ?? [];
  if (!amount) throw new InvalidArgumentError('Give a time such as 30m, 12h, 7d or 2w.');
  return Number(amount) * (UNIT_MS[unit || 'd'] ?? 0);
}

/** `A:B`, `A:`, `:B` or `A`, counted from 1, with both ends included. */
export function lineRange(text: string): [from: number, to: number] {
  const match = /^(\d*)(?::(\d*))?$/.exec(text);
  const from = Number(match?.[1] || 1);
  const to = match?.[2] === undefined ? from : Number(match[2] || Infinity);
  if (!match || text === '' || from < 1 || to < from) {
    throw new InvalidArgumentError('Give lines as FIRST:LAST, counted from 1, such as 10:40.');
  }
  return [from, to];
}

/** A date (UTC), a date with a time, or a duration back from now. */
export function pointInTime(text: string): number {
  if (!text.includes('-')) return Math.max(0, Date.now() - duration(text));
  const day = text.slice(0, 10);
  // Date.parse takes 30 February for a day in March.
  const isRealDay = /^\d{4}-\d\d-\d\d$/.test(day) && new Date(day).toJSON()?.startsWith(day);
  const time = isRealDay ? Date.parse(text) : NaN;
  if (Number.isNaN(time)) throw new InvalidArgumentError('Give a date as YYYY-MM-DD.');
  return time;
}

export const SINCE_OPTION = [
  '--since <time>',
  'a date (UTC) such as 2026-12-01, or a time back such as 7d',
  pointInTime,
] as const;
