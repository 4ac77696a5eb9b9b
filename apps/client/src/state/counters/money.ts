import * as z from 'zod/mini';

const dollars = z.number().check(z.minimum(0));
const gainsAndCosts = { gains: dollars, costs: dollars };

/** A net saving can fall, so gains and costs are kept apart, and each only grows. */
export const moneySchema = z.object({ bill: dollars, ...gainsAndCosts });

/** By `levelKey`. `fires` leaves out those of a release that counted no money. */
export const levelMoneySchema = z.record(
  z.string(),
  z.object({ fires: z.int(), ...gainsAndCosts }),
);

export type Money = z.infer<typeof moneySchema>;
export type LevelMoney = z.infer<typeof levelMoneySchema>;

export const levelKey = (rule: string, threshold: number) => `${rule}@${threshold}`;

export function addSaving(sums: Omit<Money, 'bill'>, saved: number): void {
  sums[saved < 0 ? 'costs' : 'gains'] += Math.abs(saved);
}
