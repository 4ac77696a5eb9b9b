import { LEVERS, noteToolUse, type ToolUse } from '@claude-turbo/heuristics';
import type { RuleId } from '@claude-turbo/model-params';
import { dateOf } from '../../platform/days.ts';
import type { Savings } from '../ledger/entries.ts';
import { leverFile, newLeverState, type LeverState } from './lever-file.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';

const WATCHED = LEVERS.filter(({ actsOn }) => actsOn !== 'settings').map(({ id }) => id);
/** A lever may be down by this many losses of the latest one's size, since its gains come in lumps. */
const PATIENCE = 8;
/** Past gains count for this much at most, so that a lever that turns bad is still caught. */
const MAX_BALANCE_USD = 5;

/** What the levers have learnt on this machine, across conversations. */
export class LeverStore {
  private unsaved: { rule: RuleId; dollars: number }[] = [];

  private sizes: Record<string, number> | undefined;

  constructor(private readonly paths: Paths) {}

  note(saved: Savings): void {
    for (const rule of WATCHED) {
      const dollars = saved[rule];
      if (dollars) this.unsaved.push({ rule, dollars });
    }
  }

  flush(): void {
    const amounts = this.unsaved.splice(0);
    if (amounts.length === 0) return;
    this.update((state) => {
      for (const { rule, dollars } of amounts) {
        const balance = Math.min(MAX_BALANCE_USD, (state.balance[rule] ?? 0) + dollars);
        state.balance[rule] = balance;
        if (dollars < 0 && balance < PATIENCE * dollars)
          state.off[rule] ??= 'it cost more than it saved';
      }
    });
  }

  turnOff(rule: RuleId, reason: string): void {
    log(this.paths, `${rule} turned itself off: ${reason}`);
    this.update((state) => (state.off[rule] = reason));
  }

  /** Sets money aside for a refresh, unless that would pass the day's cap. A negative sum gives some back. */
  spend(dollars: number, dailyCap: number): boolean {
    return this.update((state) => {
      const date = dateOf(Date.now());
      const usd = (state.spent.date === date ? state.spent.usd : 0) + dollars;
      if (usd > dailyCap) return false;
      state.spent = { date, usd: Math.max(0, usd) };
      return true;
    });
  }

  spentOn(time: number): number {
    const spent = leverFile(this.paths).read()?.spent;
    return spent?.date === dateOf(time) ? spent.usd : 0;
  }

  get toolUse(): readonly ToolUse[] {
    return leverFile(this.paths).read()?.tool_use ?? [];
  }

  noteToolUse(use: ToolUse): void {
    this.update((state) => noteToolUse(state.tool_use, use));
  }

  /** It is asked for at every request, and only this process adds to it. */
  get toolSizes(): Readonly<Record<string, number>> {
    return (this.sizes ??= leverFile(this.paths).read()?.tool_bytes ?? {});
  }

  noteToolSizes(tools: readonly { name: string; bytes: number }[]): void {
    const known = this.toolSizes;
    const changed = tools.filter(
      ({ name, bytes }) => known[name] !== bytes && !name.startsWith('mcp__'),
    );
    if (changed.length === 0) return;
    const sizes = {
      ...known,
      ...Object.fromEntries(changed.map(({ name, bytes }) => [name, bytes])),
    };
    this.sizes = sizes;
    this.update((state) => (state.tool_bytes = sizes));
  }

  /** The user has chosen a profile anew, so every lever gets another chance. */
  reset(): void {
    if (leverFile(this.paths).read())
      this.update((state) => Object.assign(state, { off: {}, balance: {} }));
  }

  private update<T>(change: (state: LeverState) => T): T {
    const file = leverFile(this.paths);
    const state = file.read() ?? newLeverState();
    const result = change(state);
    file.write(state);
    return result;
  }
}
