import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { addTo, apiUsage, noUsage } from '@claude-turbo/billing';
import { sideRequest } from '../../agents/claude-code/side-requests.ts';
import type { Heading } from '../../agents/claude-code/transcripts/headings.ts';
import { dateOf } from '../../platform/days.ts';
import { tryJson } from '../../platform/json-values.ts';
import { API_CLIENT, entrySchema, type Entry } from '../../state/ledger/entries.ts';
import { pricingFaults } from '../../state/params/machine-prices.ts';
import type { Paths } from '../../platform/paths.ts';
import { filesUnder } from '../../platform/files/stored-files.ts';
import { rounded } from '../../platform/terminal/formats.ts';

/** The sum of some ledger entries. */
class Total {
  private requests = 0;
  private readonly usage = noUsage();
  private cost = 0;
  private saved = 0;
  lastTime = 0;

  add(entry: Entry): void {
    this.lastTime = Math.max(this.lastTime, entry.time);
    if ('saved' in entry) for (const dollars of Object.values(entry.saved)) this.saved += dollars;
    if (entry.kind === 'charge') this.cost += entry.usd ?? 0;
    if (entry.kind !== 'request') return;
    this.requests++;
    addTo(this.usage, entry.usage);
    this.cost += entry.usd ?? 0;
  }

  addTotal(other: Total): void {
    this.requests += other.requests;
    addTo(this.usage, other.usage);
    this.cost += other.cost;
    this.saved += other.saved;
  }

  get figures() {
    const dollars = { cost_usd: rounded(this.cost), saved_usd: rounded(this.saved) };
    return { requests: this.requests, usage: apiUsage(this.usage), ...dollars };
  }
}

function entryOf<Key, T>(table: Map<Key, T>, key: Key, blank: () => T): T {
  const entry = table.get(key) ?? blank();
  table.set(key, entry);
  return entry;
}

const agentOf = ({ client, agent }: Entry) =>
  client ?? (agent === API_CLIENT ? API_CLIENT : 'claude-code');

const dearestFirst = (a: { cost_usd: number }, b: { cost_usd: number }) => b.cost_usd - a.cost_usd;

/**
 * What `stats --json` prints. Its keys are public.
 * @param headingOf Reads a conversation's transcript, which the ledger does not need.
 */
export function gatherStats(paths: Paths, since = 0, headingOf?: (session: string) => Heading) {
  const whole = new Total();
  const [days, conversations] = [new Map<string, Total>(), new Map<string, Total>()];
  const agents = new Map<string, Total>();
  const projectsBySession = new Map<string, string>();
  const rules = new Map<
    string,
    { fires: number; overrides: number; gains: number; costs: number }
  >();
  const ruleOf = (id: string) =>
    entryOf(rules, id, () => ({ fires: 0, overrides: 0, gains: 0, costs: 0 }));
  const misses = new Map<string, { requests: number; tokens: number; usd: number }>();
  const sides = new Map<string, { requests: number; usd: number; estimated: boolean }>();
  const unpriced = new Set<string>();
  let skipped = 0;

  for (const entry of readLedger(paths, since)) {
    if (!entry) skipped++;
    if (entry?.project) projectsBySession.set(entry.session, entry.project);
    if (!entry || entry.time < since) continue;
    whole.add(entry);
    entryOf(days, dateOf(entry.time), () => new Total()).add(entry);
    entryOf(conversations, entry.session, () => new Total()).add(entry);
    entryOf(agents, agentOf(entry), () => new Total()).add(entry);
    if (entry.kind === 'request' && entry.usd === null) unpriced.add(entry.model);
    if (entry.kind === 'request' && entry.miss) {
      const sum = entryOf(misses, entry.miss.cause, () => ({ requests: 0, tokens: 0, usd: 0 }));
      sum.requests++;
      sum.tokens += entry.miss.tokens;
      sum.usd += entry.miss.usd;
    }
    if ('saved' in entry && entry.side !== undefined) {
      const sum = entryOf(sides, entry.side, () => ({ requests: 0, usd: 0, estimated: false }));
      sum.requests++;
      sum.usd += (entry.kind === 'charge' ? entry.estimatedUsd : entry.usd) ?? 0;
      sum.estimated ||= entry.kind === 'charge';
    }
    if ('saved' in entry) for (const model of entry.unpriced ?? []) unpriced.add(model);
    if ('rule' in entry) ruleOf(entry.rule)[entry.kind === 'fire' ? 'fires' : 'overrides']++;
    for (const [id, dollars] of 'saved' in entry ? Object.entries(entry.saved) : []) {
      ruleOf(id)[dollars < 0 ? 'costs' : 'gains'] += Math.abs(dollars);
    }
  }

  const projects = new Map<string | null, Total>();
  const byConversation = [...conversations]
    .sort(([, a], [, b]) => b.lastTime - a.lastTime)
    .map(([id, total]) => {
      const heading = headingOf?.(id);
      const project = projectsBySession.get(id) ?? heading?.project ?? null;
      entryOf(projects, project, () => new Total()).addTotal(total);
      const last_active = new Date(total.lastTime).toISOString();
      return { id, project, title: heading?.title ?? null, last_active, ...total.figures };
    });

  return {
    since: since > 0 ? new Date(since).toISOString() : null,
    ...whole.figures,
    rules: [...rules]
      .map(([id, { fires, overrides, gains, costs }]) => {
        return {
          id,
          fires,
          overrides,
          costs_usd: rounded(costs),
          saved_usd: rounded(gains - costs),
        };
      })
      .sort((a, b) => b.saved_usd - a.saved_usd),
    days: [...days]
      .map(([date, total]) => ({ date, ...total.figures }))
      .sort((a, b) => a.date.localeCompare(b.date)),
    conversations: byConversation,
    projects: [...projects].map(([path, total]) => ({ path, ...total.figures })).sort(dearestFirst),
    agents: [...agents].map(([id, total]) => ({ id, ...total.figures })).sort(dearestFirst),
    large_cache_misses: [...misses]
      .map(([cause, { requests, tokens, usd }]) => ({
        cause,
        requests,
        tokens,
        cost_usd: rounded(usd),
      }))
      .sort(dearestFirst),
    side_requests: [...sides]
      .map(([kind, { requests, usd, estimated }]) => {
        const { stoppedBy = null } = sideRequest(kind);
        return { kind, requests, cost_usd: rounded(usd), estimated, stopped_by: stoppedBy };
      })
      .sort(dearestFirst),
    unpriced_models: [...unpriced],
    pricing_faults: pricingFaults(paths),
    skipped_lines: skipped,
  };
}

export type Stats = ReturnType<typeof gatherStats>;

/** Yields undefined for a line that cannot be read, such as one that a full disk cut off. */
function* readLedger(paths: Paths, since: number): Generator<Entry | undefined> {
  for (const { path } of filesUnder(paths.ledger)) {
    if (basename(path, '.jsonl') < dateOf(since)) continue;
    for (const line of readFileSync(path, 'utf8').split('\n').filter(Boolean)) {
      yield entrySchema.safeParse(tryJson(line)).data;
    }
  }
}
