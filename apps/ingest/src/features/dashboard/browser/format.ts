const LOCALE = 'en-US';
const exact = new Intl.NumberFormat(LOCALE);
const short = new Intl.NumberFormat(LOCALE, { notation: 'compact', maximumFractionDigits: 1 });
const share = new Intl.NumberFormat(LOCALE, {
  style: 'percent',
  maximumFractionDigits: 1,
  signDisplay: 'negative',
});
const money = { style: 'currency', currency: 'USD', signDisplay: 'negative' } as const;
const cents = new Intl.NumberFormat(LOCALE, money);
const shortMoney = new Intl.NumberFormat(LOCALE, {
  ...money,
  notation: 'compact',
});
const day = new Intl.DateTimeFormat(LOCALE, { month: 'short', day: 'numeric', timeZone: 'UTC' });
const moment = new Intl.DateTimeFormat(LOCALE, { dateStyle: 'medium', timeStyle: 'short' });

export const count = (value: number) => exact.format(value);
export const compact = (value: number) => short.format(value);
export const dollars = (usd: number) => cents.format(usd);
export const compactDollars = (usd: number) =>
  (Math.abs(usd) < 10 ? cents : shortMoney).format(usd);
export const percent = (rate: number) => share.format(rate);
export const dayName = (date: string) => day.format(new Date(date));
export const localTime = (at: string | Date) => moment.format(new Date(at));

export function range({ lower, upper }: { lower: number; upper: number }): string {
  return `${percent(lower)} to ${percent(upper)}`;
}

export function plural(amount: number, noun: string): string {
  return `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}
