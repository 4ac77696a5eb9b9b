// Claude Code's requests to the API, and their usage. A credential in a header reads "[redacted]"
// here, and a response's body is never shown to the module.
import type { ApiRequest } from '@claude-turbo/heuristics';
import { NEVER_CLEARED } from '../../agents/claude-code/lever-tools.ts';
import type { Answer, RequestOutline } from '../../agents/claude-code/plugin/protocol.ts';
import { outlineOf } from '../../agents/claude-code/plugin/request-outline.ts';
import { versionIn } from '../../agents/claude-code/user-agent.ts';
import { anchorMarkOf, parseRequest } from '../../wire/anthropic/parsed-request.ts';
import {
  clearingEdit,
  CONTEXT_EDITING_BETA,
  isClearingEdit,
  withBeta,
} from '../../wire/anthropic/request-edits.ts';
import type { Fetch, Fetched, Host, On, StepUsage } from './claude-code-api.ts';
import { conversation, keepRecent, MAIN, whoIs } from './conversation.ts';
import { ask, latest, tell } from './daemon-link.ts';
import {
  clearedBefore,
  digestOf,
  journalReads,
  replayDeferral,
  replayEdits,
} from './journal-replay.ts';
import { forgetHistories, knownOutline, noteUnchanged } from './known-histories.ts';
import { cancelRefresh, isPlaceholder, planRefresh, sendRefresh } from './refresh.ts';
import { sideKindIn, tellSideRequest } from './side-requests.ts';

const AGENT_HEADER = 'x-claude-code-agent-id';
/** Claude Code writes a request's options after its history and its tools, within this many characters. */
const OPTIONS_CHARS = 2000;
const MESSAGES = /\/v1\/messages(\/count_tokens)?(\?|$)/;

/** One request of an agent's own loop, from its start until its usage is known. */
interface Step {
  sentAt: number;
  effort?: string;
  version?: string;
  fast?: boolean;
  outline?: RequestOutline;
  refreshable?: { model: string; body: string; betas: string | undefined; paysByToken: boolean };
}

const steps = new Map<string, Step>();
/** How many results are cleared in each history. A fork has its own number. */
const clearedIn = new Map<string, number>();
const historyOf = (anchor: string) => `${conversation.session} ${anchor}`;

export function registerRequestHooks(on: On): void {
  on('turn.step', async function* ($, e, next) {
    const step = { sentAt: Date.now(), effort: e.effort?.toString() };
    const agent = e.agentId ?? MAIN;
    keepRecent(steps, agent, step);
    if (agent === MAIN) cancelRefresh();
    try {
      const result = yield* next(e);
      if (result.usage) report($, e.agentId, step, result.usage);
      return result;
    } finally {
      if (steps.get(agent) === step) steps.delete(agent);
    }
  });

  on('http.fetch', { init: { method: 'POST' } }, async ($, e, next) => {
    if (isPlaceholder(e)) return sendRefresh(e, (changed) => next(changed));
    if (next.origin.plugin !== 'engine' || isKnownStep(e)) return next(e);
    const request = parseRequest(e.init?.body);
    return request ? send($, e, request, (changed) => next(changed)) : next(e);
  });
}

function isKnownStep({ init }: Fetch): boolean {
  const agent = init?.headers?.[AGENT_HEADER] ?? MAIN;
  const step = steps.get(agent);
  // A second request during a step is a retry or a side request, and only its text says which.
  if (!step || step.outline || latest.watchesRequests || typeof init?.body !== 'string')
    return false;
  const outline = knownOutline(agent, init.body.length);
  if (outline) noteSent(step, init, outline);
  return outline !== undefined;
}

function noteSent(step: Step, init: Fetch['init'], outline: RequestOutline): void {
  const version = versionIn(init?.headers?.['user-agent']);
  // A step's usage does not say that it was fast. Quotes in a text are escaped, so no text can.
  const fast = String(init?.body).slice(-OPTIONS_CHARS).includes('"speed":"fast"');
  Object.assign(step, { sentAt: Date.now(), outline, version, fast });
}

function report($: Host, agentId: string | undefined, step: Step, usage: StepUsage): void {
  const { sentAt, outline, effort, version, fast, refreshable: request } = step;
  const response = {
    kind: 'response',
    ...whoIs(agentId),
    sentAt,
    endedAt: Date.now(),
    model: usage.model,
    usage: fast ? { ...usage, speed: 'fast' } : usage,
    outline,
    effort,
    version,
  } as const;
  if (!request) return void tell($, response);
  void ask($, { ...response, refreshable: { paysByToken: request.paysByToken } }).then((answer) => {
    if (!steps.has(MAIN) || steps.get(MAIN) === step) planRefresh($, request, answer?.refreshAt);
  });
}

async function send($: Host, e: Fetch, request: ApiRequest, next: (e: Fetch) => Promise<Fetched>) {
  const headers = e.init?.headers ?? {};
  const agentId = headers[AGENT_HEADER];
  const agent = agentId ?? MAIN;
  const route = MESSAGES.exec(e.url);
  // A signed request no longer verifies once it is changed.
  const mayChange = route !== null && headers['x-amz-date'] === undefined;
  const isCount = route?.[1] !== undefined || e.url.includes('count-tokens');
  const hasTools = (request.tools?.length ?? 0) > 1;
  const open = steps.get(agent);
  const mayBeStep = open !== undefined && (hasTools || !open.outline);
  const side = isCount ? undefined : sideKindIn(request, mayBeStep);
  const step = !isCount && !side && hasTools ? open : undefined;
  const mark = anchorMarkOf(request);
  const anchor = mark && (await digestOf(mark)).slice(0, 24);

  const failedBefore = journalReads.failed;
  let body = String(e.init?.body);
  if (mayChange && !conversation.isNew) {
    const edited = await replayEdits($, request);
    const deferred = await replayDeferral($, request, anchor, agent);
    if (edited || deferred) body = JSON.stringify(request);
  }
  const plain = body === e.init?.body ? e : { ...e, init: { ...e.init, body } };
  let outline: RequestOutline | undefined;
  const outlined = () => (outline ??= outlineOf(request, body, anchor));

  const mayClear = mayChange && anchor && !request.context_management?.edits?.some(isClearingEdit);
  const { cleared = 0, isNew } = mayClear
    ? await clearingOf($, anchor, step && { agentId, outlined })
    : {};
  const keep = cleared > 0 ? outlined().calls.length - cleared : 0;
  let sent = keep > 0 ? withClearing(e, request, keep) : plain;

  const sentAt = Date.now();
  const sending = next(sent);
  // The rest is worked out while the API is at work.
  if (step) noteSent(step, e.init, outlined());
  if (step && sent === e && journalReads.failed === failedBefore) noteUnchanged(agent, outlined());
  else if (sent !== e) forgetHistories();
  let fetched = await sending;
  if (sent !== plain && anchor && [400, 422].includes(fetched.value?.status ?? 0)) {
    fetched = await next((sent = plain));
    // Refused again, the fault was not ours.
    if (fetched.value?.status === 200) {
      clearedIn.set(historyOf(anchor), 0);
      await ask($, { kind: 'clearing-answered', ...whoIs(agentId), taken: false });
    }
  } else if (isNew && fetched.value?.status === 200) {
    tell($, { kind: 'clearing-answered', ...whoIs(agentId), taken: true });
  }
  if (side && fetched.value?.status === 200) {
    tellSideRequest($, agentId, request, { side, sentAt, bytes: body.length });
  }
  // A thinking budget cannot go with the `max_tokens: 0` of a refresh.
  if (
    step &&
    agent === MAIN &&
    mayChange &&
    latest.watchesRequests &&
    request.thinking?.type !== 'enabled'
  ) {
    const paysByToken = headers['x-api-key'] !== undefined && headers.authorization === undefined;
    const betas = sent.init?.headers?.['anthropic-beta'];
    step.refreshable = { model: request.model, body: String(sent.init?.body), betas, paysByToken };
  }
  return fetched;
}

/** Only a request of the agent's own loop, which has `step`, can move the boundary. */
async function clearingOf(
  $: Host,
  anchor: string,
  step?: { agentId?: string; outlined: () => RequestOutline },
): Promise<Answer> {
  const known =
    clearedIn.get(historyOf(anchor)) ?? (conversation.isNew ? 0 : await clearedBefore($, anchor));
  if (!step || (known === 0 && !latest.watchesRequests)) return { cleared: known };
  const answer = await ask($, {
    kind: 'request',
    ...whoIs(step.agentId),
    outline: step.outlined(),
  });
  const cleared = answer?.cleared ?? known;
  keepRecent(clearedIn, historyOf(anchor), cleared);
  return { cleared, isNew: answer?.isNew };
}

function withClearing(e: Fetch, request: ApiRequest, keep: number): Fetch {
  const management = request.context_management;
  const edits = [...(management?.edits ?? []), clearingEdit(keep, NEVER_CLEARED)];
  const body = JSON.stringify({ ...request, context_management: { ...management, edits } });
  const betas = withBeta(e.init?.headers?.['anthropic-beta'], CONTEXT_EDITING_BETA);
  return {
    ...e,
    init: { ...e.init, body, headers: { ...e.init?.headers, 'anthropic-beta': betas } },
  };
}
