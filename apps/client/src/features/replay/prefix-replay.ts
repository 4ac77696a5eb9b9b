import { estimateTokens, newSaving, promptTokens } from '@claude-turbo/billing';
import type { KeptOut, MeterEvent, Saving } from '@claude-turbo/billing';
import { decisionOf, type LeverDecision } from '@claude-turbo/heuristics';
import { USUAL_RARE_TOOLS } from '../../agents/claude-code/lever-tools.ts';
import { longSkillsIn, withShortSkills } from '../../agents/claude-code/skill-listing.ts';
import { sumOf } from '../../platform/sum-of.ts';
import type { LeverRun } from './lever-run.ts';
import { originalPathOf } from './replay-host.ts';
import type { SizedResult } from './timeline.ts';

/** An older Claude Code may have sent a smaller prefix than today's deferrable tools. */
const MAX_SHARE_DEFERRED = 0.3;

/** What the levers keep out of the start of one agent's requests: tool schemas and skill descriptions. */
export class PrefixReplay {
  /** Missing if the tools are as Claude Code offers them. */
  deferred: KeptOut | undefined;
  #deferral: LeverDecision<'defer-tools'> | undefined;
  #listings: Saving[] = [];

  constructor(
    private readonly run: LeverRun,
    cacheLifetime: number,
  ) {
    const { totals } = run.scenario;
    // A subagent does as the conversation that began before it.
    if (run.isMain) {
      const [tools, history, { sharesPrefix }] = [USUAL_RARE_TOOLS, totals.toolUse, run];
      const asked = run.ask({ kind: 'opening', tools, history, cacheLifetime, sharesPrefix });
      totals.lastDeferral = decisionOf(asked, 'defer-tools');
    }
    const deferral = (this.#deferral = totals.lastDeferral);
    if (!deferral) return;

    const tools = USUAL_RARE_TOOLS.filter(
      ({ name, inSubagents }) => deferral.tools.includes(name) && (run.isMain || inSubagents),
    );
    const bytes = sumOf(tools, (tool) => tool.bytes) - Buffer.byteLength(deferral.note);
    const most = Math.floor(promptTokens(run.step.usage) * MAX_SHARE_DEFERRED);
    const tokens = Math.min(estimateTokens(bytes, run.step.model), most);
    this.deferred = { rule: deferral.rule, tokens };
    run.count(deferral.rule, 'tokens', tokens);
    if (run.isMain) run.ask({ kind: 'tools-deferred', threshold: deferral.threshold });
  }

  /** What is cut from the lists of skills that the context holds. */
  get cutTokens(): number {
    return sumOf(this.#listings, ({ tokens }) => tokens);
  }

  listSkills(listing: string): void {
    const { run } = this;
    const history = run.scenario.totals.toolUse;
    const asked = run.ask({ kind: 'skills-listed', skills: longSkillsIn(listing), history });
    const { rule, skills = [] } = decisionOf(asked, 'shorten-skills') ?? {};
    const short = rule && withShortSkills(listing, skills, originalPathOf('skills-00000000'));
    if (!rule || !short) return;

    const tokens = estimateTokens(short.savedBytes, run.step.model);
    const noticeTokens = estimateTokens(short.noticeBytes, run.step.model);
    const saving = newSaving({ rule, tokens, noticeTokens });
    this.#listings.push(saving);
    run.ask({ kind: 'skills-shortened', skills });
    run.meter({ kind: 'fire', saving });
    run.count(rule, 'tokens', tokens);
  }

  loseListings(): void {
    this.#listings = [];
  }

  /** Returns the work that the call has cost. */
  use({ tool: name, skill }: SizedResult): MeterEvent | undefined {
    const { run, deferred } = this;
    if (skill !== undefined) {
      const isOverride = decisionOf(run.ask({ kind: 'skill-called', skill }), 'override');
      const saving = this.#listings.at(-1);
      return isOverride && saving && { kind: 'override', saving };
    }

    const tool = USUAL_RARE_TOOLS.find((rare) => rare.name === name);
    if (!tool) return undefined;
    const { tools = [], threshold = 0 } = this.#deferral ?? {};
    const used = run.ask({ kind: 'tools-used', tools: [tool], deferred: tools, threshold });
    const work = decisionOf(used, 'extra-work');
    if (work && deferred) {
      deferred.tokens = Math.max(0, deferred.tokens - (work.rewrittenTokens ?? 0));
    }
    return work;
  }
}
