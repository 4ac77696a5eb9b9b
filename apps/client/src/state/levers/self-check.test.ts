import { expect, test } from 'vitest';
import { newLeverState } from './lever-file.ts';
import { endWaits, startWait, weighDollars } from './self-check.ts';

const OCCASIONS = 360;
const GAP_MS = 6 * 3_600_000;
const USERS = 200;

/** The share of occasions that the lever sits out, for users with four occasions a day for 90 days. */
function shareOff(occasion) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  let skipped = 0;
  for (let user = 0; user < USERS; user++) {
    const state = newLeverState();
    for (let now = GAP_MS; now <= OCCASIONS * GAP_MS; now += GAP_MS) {
      endWaits(state, now);
      if (state.off.lever) skipped++;
      for (const dollars of occasion(random)) {
        const reason = weighDollars(state, 'lever', dollars, now);
        if (reason) startWait(state, 'lever', reason, now);
      }
    }
  }
  return skipped / USERS / OCCASIONS;
}

/** Up to eight refreshes, each of which the user follows with this chance, saving a miss of 24 of them. */
const pause = (refreshUsd, chance) => (random) => {
  const amounts = [];
  while (amounts.length < 8) {
    amounts.push(-refreshUsd);
    if (random() < chance) return [...amounts, 24 * refreshUsd];
  }
  return amounts;
};

/** A cold start, and then a small gain at each request. */
const conversation = (meanRequests) => (random) => [-0.05, 0.001 * 2 * meanRequests * random()];

test.each([
  ['refreshes of a small context, 12% of them used', pause(0.01, 0.12)],
  ['refreshes of a large context, 12% of them used', pause(0.1, 0.12)],
  ['refreshes of a large context, 6% of them used', pause(0.1, 0.06)],
  ['deferral in conversations of 60 requests', conversation(60)],
])('a lever that pays stays on: %s', (_name, occasion) => {
  expect(shareOff(occasion)).toBeLessThan(0.01);
});

test.each([
  ['refreshes that are never used', pause(0.04, 0), 0.75],
  ['refreshes of which 1% are used', pause(0.04, 0.01), 0.6],
  ['deferral in conversations of 5 requests', conversation(5), 0.15],
])('a lever that loses is turned off: %s', (_name, occasion, share) => {
  expect(shareOff(occasion)).toBeGreaterThan(share);
});
