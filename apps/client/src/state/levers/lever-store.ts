import { LEVERS, noteToolUse, type ToolUse } from '@claude-turbo/heuristics';
import type { RuleId } from '@claude-turbo/model-params';
import { dateOf } from '../../platform/days.ts';
import type { Savings } from '../ledger/entries.ts';
import { leverFile, readLevers, type LeverState } from './lever-file.ts';
import { startWait, weighDollars, weighRefresh } from './self-check.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';

/** C1 pays for each compaction at once, and earns that back over the rest of the conversation. */
const WATCHED = LEVERS.map(({ id }) => id).filter((id) => id !== 'C1_context_budget');
const WAIT_CHECK_GAP_MS = 60_000;

/** What the levers have learnt on this machine, across conversations. */
export class LeverStore {
  private unsaved: { rule: RuleId; dollars: number; at: number }[] = [];
  private waitsCheckedAt = 0;

  private sizes: Record<string, number> | undefined;

  constructor(private readonly paths: Paths) {}

  note(saved: Savings): void {
    for (const rule of WATCHED) {
      const dollars = saved[rule];
      if (dollars) this.unsaved.push({ rule, dollars, at: Date.now() });
    }
  }

  /** Also writes the file when a wait has ended, since a daemon reads its params again only then. */
  flush(): void {
    const amounts = this.unsaved.splice(0);
    if (amounts.length === 0 && !this.hasWaitEnded()) return;
    this.update((state) => {
      for (const { rule, dollars, at } of amounts) {
        const reason = weighDollars(state, rule, dollars, at);
        if (reason) this.stop(state, rule, reason);
      }
    });
  }

  /** For what is evidence at once, such as a refusal of our change. The lever comes back after a wait. */
  turnOff(rule: RuleId, reason: string): void {
    this.update((state) => this.stop(state, rule, reason));
  }

  noteRefresh(rule: RuleId, { missed }: { missed: boolean }): void {
    this.update((state) => {
      const reason = weighRefresh(state, rule, missed);
      if (reason) this.stop(state, rule, reason);
    });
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

  /** Takes the history from a replay of transcripts, unless there is one already. */
  startToolUse(history: readonly ToolUse[]): void {
    if (history.length === 0 || this.toolUse.length > 0) return;
    this.update((state) => (state.tool_use = [...history]));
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
      this.update((state) => Object.assign(state, { off: {}, balance: {}, checks: {} }));
  }

  private stop(state: LeverState, rule: RuleId, reason: string): void {
    if (startWait(state, rule, reason, Date.now()))
      log(this.paths, `${rule} turned itself off: ${reason}`);
  }

  private hasWaitEnded(): boolean {
    if (Math.abs(Date.now() - this.waitsCheckedAt) < WAIT_CHECK_GAP_MS) return false;
    this.waitsCheckedAt = Date.now();
    return readLevers(this.paths).hasChanged;
  }

  private update<T>(change: (state: LeverState) => T): T {
    const { state } = readLevers(this.paths);
    const result = change(state);
    leverFile(this.paths).write(state);
    return result;
  }
}
