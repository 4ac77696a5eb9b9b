import { API_LIFETIMES, cacheAfter, noUsage, PriceTable } from '@claude-turbo/billing';
import { askLevers, decisionOf, type LeverEvent, type PastAgent } from '@claude-turbo/heuristics';
import { defaultHeuristics, type RuleId } from '@claude-turbo/model-params';
import { compactionPoint, LARGEST_OWN_WINDOW } from '../../agents/claude-code/compaction.ts';
import { USUAL_RARE_TOOLS } from '../../agents/claude-code/lever-tools.ts';
import { withShortSkills } from '../../agents/claude-code/skill-listing.ts';
import { sumOf } from '../../platform/sum-of.ts';
import { dollars, size, whole } from '../../platform/terminal/formats.ts';
import type { Explanation } from './explanation.ts';

const MODEL = 'claude-opus-5-5';
const MINUTE = 60_000;
const CONTEXT_TOKENS = 100_000;
const price = new PriceTable().priceOf(MODEL);

/** What the real lever asks for, with its default params, at Opus 5.5's prices. */
function decided<Kind extends Parameters<typeof decisionOf>[1]>(
  id: RuleId,
  kind: Kind,
  event: LeverEvent,
  past: PastAgent[] = [],
) {
  const heuristics = defaultHeuristics();
  heuristics[id] = { ...heuristics[id], enabled: true };
  const world = { heuristics, model: MODEL, price, lifetimes: API_LIFETIMES, past: () => past };
  const decision = decisionOf(askLevers(event, world), kind);
  if (!decision) throw new Error(`${id} does not act on its own example.`);
  return decision;
}

const writeCost = (tokens: number) => dollars((tokens * (price?.cacheWrite5m ?? 0)) / 1e6);

function withTwoBreaks(day: number): PastAgent {
  const lastAt = -day * 1440 * MINUTE;
  const pause = { at: lastAt, ms: 10 * MINUTE, workMs: 0, tokens: CONTEXT_TOKENS };
  const tokens = { readTokens: 3e6, writtenTokens: CONTEXT_TOKENS, outputTokens: 20_000 };
  const last = { lastAt, lastTokens: CONTEXT_TOKENS };
  return { id: `${day}`, isMain: true, requests: 50, pauses: [pause, pause], ...tokens, ...last };
}

export const LEVER_EXPLANATIONS: Record<Extract<RuleId, `C${string}`>, Explanation> = {
  C1_context_budget: {
    summary:
      'Has Claude Code compact a long conversation sooner, since every request pays for all of it.',
    example(id) {
      const setup = {
        kind: 'setup',
        hasOwnBudget: false,
        cacheLifetime: API_LIFETIMES.long,
      } as const;
      const { tokens } = decided(id, 'set-budget', setup);
      const compacts = (window: number) =>
        `It is compacted at ${whole(compactionPoint(window))} tokens.`;
      return {
        setting: 'A conversation on Opus 5.5 grows long.',
        before: compacts(LARGEST_OWN_WINDOW),
        after: compacts(tokens),
      };
    },
  },
  C2_tool_prefix: {
    summary:
      'Leaves the descriptions of rarely used tools out of each request until the model asks for one.',
    example(id) {
      const tools = USUAL_RARE_TOOLS;
      const opening = {
        tools,
        history: [],
        cacheLifetime: API_LIFETIMES.short,
        sharesPrefix: false,
      };
      const { note } = decided(id, 'defer-tools', { kind: 'opening', ...opening });
      return {
        setting: 'A conversation starts behind a gateway.',
        before: `${tools.map(({ name }) => name).join(', ')}: ${size(sumOf(tools, ({ bytes }) => bytes))} in every request`,
        after: note.trim(),
      };
    },
  },
  C3_cold_clear: {
    summary:
      'Once the prompt cache has expired, clears old tool results so that they are not paid for again.',
    example(id) {
      const [results, tokens] = [40, 2000];
      const held = Array.from({ length: results }, () => ({ tokens, clearable: true }));
      const request = {
        cache: 'cold',
        contextTokens: CONTEXT_TOKENS,
        cleared: 0,
        results: () => held,
      } as const;
      const { count } = decided(id, 'clear-results', { kind: 'request', ...request });
      const writes = (cleared: number) =>
        `${results - cleared} results stay, and ${whole(CONTEXT_TOKENS - cleared * tokens)} tokens are written to the cache again.`;
      return { setting: 'You come back after lunch.', before: writes(0), after: writes(count) };
    },
  },
  C4_keep_warm: {
    summary:
      'Refreshes the prompt cache just before it expires in a pause. Each refresh is billed to you.',
    example(id) {
      const usage = { ...noUsage(), cacheRead: CONTEXT_TOKENS };
      const { at, expectedUsd } = decided(id, 'refresh-cache', {
        kind: 'pause',
        now: 0,
        isMainAgent: true,
        paysByToken: true,
        sharesPrefix: false,
        cache: cacheAfter({ sentAt: 0, endedAt: 0, model: MODEL, usage }, undefined),
        refreshes: [],
        waitingFor: () => 'work',
        maySpend: () => true,
      });
      return {
        setting: `A build takes 8 minutes, with ${whole(CONTEXT_TOKENS)} tokens of context on Opus 5.5.`,
        before: `The cache expires after 5 minutes. Writing it again costs ${writeCost(CONTEXT_TOKENS)}.`,
        after: `It is refreshed after ${at / MINUTE} minutes, for ${dollars(expectedUsd)}.`,
      };
    },
  },
  C5_cache_lifetime: {
    summary: 'With an API key, chooses the one-hour prompt cache if your usual pauses make it pay.',
    example(id) {
      const started = {
        now: 0,
        paysByToken: true,
        hasOwnLifetime: false,
        sharesPrefix: false,
        refreshDailyUsd: 0,
      };
      decided(
        id,
        'lengthen-cache',
        { kind: 'conversation-started', ...started },
        [1, 2, 3, 4, 5].map(withTwoBreaks),
      );
      const lasts = (lifetime: number) =>
        `The next one's cache lasts ${lifetime / MINUTE} minutes.`;
      return {
        setting: 'Your last five conversations each had two pauses of 10 minutes.',
        before: lasts(API_LIFETIMES.short),
        after: lasts(API_LIFETIMES.long),
      };
    },
  },
  C6_skill_list: {
    summary: 'Lists the skills that you never call by their first sentence only.',
    example(id) {
      const listing = `- slides: Makes a slide deck. ${'Use it for a talk, a pitch or a review. '.repeat(12).trim()}`;
      const history = ['a', 'b', 'c', 'd', 'e'].map((each) => ({
        id: each,
        offered: ['skill slides'],
        used: [],
      }));
      const { skills } = decided(id, 'shorten-skills', {
        kind: 'skills-listed',
        skills: ['slides'],
        history,
      });
      const after =
        withShortSkills(listing, skills, '~/.claude-turbo/originals/….txt')?.text ?? listing;
      return {
        setting: 'A skill has gone uncalled in five conversations.',
        before: listing,
        after,
      };
    },
  },
};
