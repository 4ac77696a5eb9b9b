import { createInterface } from 'node:readline/promises';
import type { Paths } from '../../platform/paths.ts';
import { print } from '../../platform/terminal/output.ts';
import { dollars, percent } from '../../platform/terminal/formats.ts';
import { setInConfig, updateConfig } from '../../state/config/edit.ts';

/** A higher cap is offered only if it would have saved this many times as much. */
const WORTH_A_HIGHER_CAP = 1.1;

export interface KeepWarmOffer {
  /** What the user's transcripts would have cost. */
  bill: number;
  /** The cap in force comes first. `gain` is what refreshes would have saved under it, net. */
  caps: { dailyUsd: number; gain: number }[];
}

/** A no holds under `max` too, and either answer is asked for only once. */
export function recordConsent(paths: Paths, enabled: boolean, dailyUsd?: number): void {
  updateConfig(paths, { keep_warm_daily_usd: dailyUsd });
  setInConfig(paths, [[['heuristics', 'C4_keep_warm', 'enabled'], enabled]]);
}

/** Asks in the terminal. If the user breaks off, nothing is recorded. */
export async function askForConsent(paths: Paths, { bill, caps }: KeepWarmOffer): Promise<void> {
  const [usual, other] = caps;
  if (!usual) return;
  const higher = other && other.gain > Math.max(0, usual.gain) * WORTH_A_HIGHER_CAP && other;
  const outcome = (gain: number) =>
    `${gain < 0 ? 'lost' : 'saved'} ${dollars(Math.abs(gain))} (${percent(Math.abs(gain) / bill, 1)})`;
  const lines = [
    '\nclaude-turbo can refresh the prompt cache while a conversation is paused.',
    `Each refresh is billed to you, up to ${dollars(usual.dailyUsd)} a day.`,
    bill > 0
      ? `On your transcripts, a cost model says that it would have ${outcome(usual.gain)}.`
      : 'You have no transcripts yet to tell what it would save.',
    higher &&
      `With up to ${dollars(higher.dailyUsd)} a day, it would have ${outcome(higher.gain)}.`,
    'It has not been tried against the live API.',
  ];
  print(...lines.map((line) => line ?? false));

  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const brokenOff = new Promise<undefined>((resolve) => terminal.once('close', resolve));
  const choices = higher ? `y/N, or ${higher.dailyUsd} for the higher cap` : 'y/N';
  const asked = terminal.question(`Keep the cache warm? [${choices}] `).catch(() => undefined);
  const answer = (await Promise.race([asked, brokenOff]))?.trim().replace(/^\$/, '');
  terminal.close();
  if (answer === undefined) return;
  if (higher && answer === String(higher.dailyUsd)) recordConsent(paths, true, higher.dailyUsd);
  else recordConsent(paths, /^y(es)?$/i.test(answer));
}
