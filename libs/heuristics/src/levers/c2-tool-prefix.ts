import { estimateTokens, SHARED_PREFIX_TOKENS, USUAL_PRICE } from '@claude-turbo/billing';
import type { Lever, LeverAction, LeverContext, LeverEvent, OfferedTool } from '../engine/lever.ts';
import { coldStartsOf } from '../habits/past-agents.ts';
import { ratesOf } from '../habits/refresh-policy.ts';
import type { ToolUse } from '../habits/tool-use.ts';
import { clip } from '../text/lines.ts';

const MIN_BYTES = 1000;
/** A tool that is not known to be rare is deferred only after this many conversations offered it. */
const ENOUGH_CONVERSATIONS = 20;
/** How often a cold start finds the shared prefix in the cache. */
const SHARED_HIT_RATE = 0.6;

interface State {
  /** A conversation is one fire, however often its first request is sent. */
  fired?: true;
  /** The deferrable tools that the model has used. */
  used: string[];
}

/** Keeps the schemas of rarely used tools out of the prompt, until the model asks for one. */
export const toolPrefix: Lever<State> = {
  id: 'C2_tool_prefix',
  actsOn: 'tools',
  newState: () => ({ used: [] }),

  decide(event, context) {
    const { params, state } = context;
    switch (event.kind) {
      case 'opening': {
        const offered = event.tools.filter(isDeferrable);
        const { enabled, threshold } = params;
        const rare = offered.filter((tool) => enabled && isRare(tool, event.history, threshold));
        const noted: LeverAction = { kind: 'note-tool-use', offered: namesOf(offered), used: [] };
        if (rare.length === 0 || !pays(rare, event, context)) return [noted];
        return [
          noted,
          { kind: 'defer-tools', tools: namesOf(rare), note: noteOn(rare), threshold },
        ];
      }
      case 'tools-deferred':
        if (state.fired) return [];
        state.fired = true;
        return [{ kind: 'fire', threshold: event.threshold }];
      case 'tools-used':
        return judgeUse(event, context);
      default:
        return [];
    }
  },
};

const namesOf = (tools: readonly { name: string }[]) => tools.map(({ name }) => name);

const bytesOf = (tools: readonly { bytes: number }[]) =>
  tools.reduce((sum, { bytes }) => sum + bytes, 0);

const isDeferrable = ({ bytes, essential }: Pick<OfferedTool, 'bytes' | 'essential'>) =>
  bytes >= MIN_BYTES && !essential;

/** Whether this user calls the tool in under `percent` of conversations. */
function isRare({ name, rareSummary }: OfferedTool, history: readonly ToolUse[], percent: number) {
  const offered = history.filter((past) => past.offered.includes(name)).length;
  const used = history.filter((past) => past.used.includes(name)).length;
  if (offered < ENOUGH_CONVERSATIONS && rareSummary === undefined) return false;
  return (100 * used) / Math.max(offered, ENOUGH_CONVERSATIONS) < percent;
}

/**
 * A deferred schema saves a read in each request. But a changed tool list is no longer the one that
 * all users share, so each cold start has to write a prefix that it would have read. Only the user's
 * own conversations can show which is more.
 */
function pays(
  tools: readonly OfferedTool[],
  { sharesPrefix, cacheLifetime }: Extract<LeverEvent, { kind: 'opening' }>,
  { model, price = USUAL_PRICE, lifetimes, past }: LeverContext<State>,
): boolean {
  if (!sharesPrefix) return true;
  let gain = 0;
  for (const agent of past()) {
    const deferred = tools.filter(({ inSubagents }) => agent.isMain || inSubagents);
    const tokens = estimateTokens(bytesOf(deferred), model);
    const lifetime = agent.isMain ? cacheLifetime : lifetimes.short;
    const { write, read } = ratesOf(price, lifetime > lifetimes.short);
    const rewritten = SHARED_PREFIX_TOKENS * SHARED_HIT_RATE - tokens;
    gain += agent.requests * tokens * read;
    gain -= coldStartsOf(agent, lifetime) * rewritten * (write - read);
  }
  return gain > 0;
}

/** Goes at the end of the search tool's description, since the model sees nothing else of these. */
function noteOn(tools: readonly OfferedTool[]): string {
  const entries = tools.map(({ name, description, rareSummary }) => {
    const firstSentence = clip(description.trim(), 80).split(/\n|\. /)[0];
    return `${name} (${rareSummary ?? firstSentence})`;
  });
  return `\n\nAlso deferred, by claude-turbo. Load one with "select:<name>" before calling it: ${entries.join('; ')}.`;
}

/** Loading a deferred tool takes a round trip, and writes its schema. The first one is an override. */
function judgeUse(
  { tools, deferred, threshold }: Extract<LeverEvent, { kind: 'tools-used' }>,
  { state, model }: LeverContext<State>,
): LeverAction[] {
  const firstUsed = tools.filter((tool) => isDeferrable(tool) && !state.used.includes(tool.name));
  if (firstUsed.length === 0) return [];
  const wasOverridden = state.used.some((name) => deferred.includes(name));
  state.used.push(...namesOf(firstUsed));

  const actions: LeverAction[] = [{ kind: 'note-tool-use', offered: [], used: namesOf(firstUsed) }];
  const loaded = firstUsed.filter(({ name }) => deferred.includes(name));
  if (loaded.length === 0) return actions;
  actions.push({
    kind: 'extra-work',
    roundTrips: 1,
    rewrittenTokens: estimateTokens(bytesOf(loaded), model),
  });
  if (!wasOverridden) actions.push({ kind: 'override', threshold });
  return actions;
}
