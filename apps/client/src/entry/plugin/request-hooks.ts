// Claude Code's requests to the API. A credential in a header reads "[redacted]" here, and a
// response's body is never shown to the module.
import type { ApiRequest } from '@claude-turbo/heuristics';
import type { RequestOutline } from '../../agents/claude-code/plugin/protocol.ts';
import { outlineOf } from '../../agents/claude-code/plugin/request-outline.ts';
import { obstacleToChange } from '../../agents/claude-code/request-obstacles.ts';
import { anchorMarkOf, parseRequest } from '../../wire/anthropic/parsed-request.ts';
import { isClearingEdit } from '../../wire/anthropic/request-edits.ts';
import type { Fetch, Fetched, Host, On } from './claude-code-api.ts';
import { clearingOf } from './clearing.ts';
import { conversation, MAIN } from './conversation.ts';
import { latest } from './daemon-link.ts';
import { digestOf, journalReads, replayDeferral, replayEdits } from './journal-replay.ts';
import { forgetHistories, knownOutline, noteUnchanged } from './known-histories.ts';
import { isPlaceholder, sendRefresh } from './refresh.ts';
import { sideKindIn, tellSideRequest } from './side-requests.ts';
import { noteSent, steps, type Step } from './steps.ts';

const AGENT_HEADER = 'x-claude-code-agent-id';

export function registerRequestHooks(on: On): void {
  on('http.fetch', { init: { method: 'POST' } }, async ($, e, next) => {
    if (isPlaceholder(e)) return sendRefresh(e, (changed) => next(changed));
    if (next.origin.plugin !== 'engine') return next(e);
    const step = steps.get(e.init?.headers?.[AGENT_HEADER] ?? MAIN);
    if (step?.obstacle === 'hidden') step.obstacle = undefined;
    if (isKnownStep(e)) return next(e);
    const request = parseRequest(e.init?.body);
    return request ? send($, e, request, (changed) => next(changed)) : next(e);
  });
}

function keepForRefresh(step: Step, { init }: Fetch, { model, thinking }: ApiRequest): void {
  if (thinking?.type === 'enabled') step.obstacle ??= 'thinking-budget';
  const betas = init?.headers?.['anthropic-beta'];
  if (!step.obstacle) step.refreshable = { model, body: String(init?.body), betas };
}

function isKnownStep(e: Fetch): boolean {
  const { init } = e;
  const agent = init?.headers?.[AGENT_HEADER] ?? MAIN;
  const step = steps.get(agent);
  // A second request during a step is a retry or a side request, and only its text says which.
  if (!step || step.outline || latest.watchesRequests || typeof init?.body !== 'string')
    return false;
  const outline = knownOutline(agent, init.body.length);
  if (outline) noteSent(step, e, outline);
  return outline !== undefined;
}

/** Whether a request is its agent's step, one beside the conversation, or neither. */
function roleOf({ url }: Fetch, request: ApiRequest, agent: string) {
  if (/count[_-]tokens/.test(url)) return {};
  const hasTools = (request.tools?.length ?? 0) > 1;
  const open = steps.get(agent);
  const side = sideKindIn(request, open !== undefined && (hasTools || !open.outline));
  return { side, step: !side && hasTools ? open : undefined };
}

/** Puts back what the proxy had changed in a conversation that began under it. */
async function withEarlierEdits($: Host, e: Fetch, request: ApiRequest, anchor?: string) {
  const edited = await replayEdits($, request);
  const deferred = await replayDeferral(
    $,
    request,
    anchor,
    e.init?.headers?.[AGENT_HEADER] ?? MAIN,
  );
  return edited || deferred ? { ...e, init: { ...e.init, body: JSON.stringify(request) } } : e;
}

async function send($: Host, e: Fetch, request: ApiRequest, next: (e: Fetch) => Promise<Fetched>) {
  const agentId = e.init?.headers?.[AGENT_HEADER];
  const agent = agentId ?? MAIN;
  const { side, step } = roleOf(e, request, agent);
  const mayChange = obstacleToChange(e) === undefined;
  const mark = anchorMarkOf(request);
  const anchor = mark && (await digestOf(mark)).slice(0, 24);

  const failedBefore = journalReads.failed;
  const plain =
    mayChange && !conversation.isNew ? await withEarlierEdits($, e, request, anchor) : e;
  const body = String(plain.init?.body);
  let outlined: RequestOutline | undefined;
  const outline = () => (outlined ??= outlineOf(request, body, anchor));
  const clearing =
    mayChange && anchor && !request.context_management?.edits?.some(isClearingEdit)
      ? await clearingOf($, e, request, { anchor, agentId, isStep: step !== undefined, outline })
      : undefined;
  let sent = clearing?.sent ?? plain;

  const sentAt = Date.now();
  const sending = next(sent);
  // The rest is worked out while the API is at work.
  if (step) noteSent(step, e, outline());
  if (step && sent === e && journalReads.failed === failedBefore) noteUnchanged(agent, outline());
  else if (sent !== e) forgetHistories();
  const first = await sending;
  const fetched = (await clearing?.settle(first, () => next((sent = plain)))) ?? first;

  if (side && fetched.value?.status === 200) {
    tellSideRequest($, agentId, request, { side, sentAt, bytes: body.length });
  }
  if (step && agent === MAIN && latest.watchesRequests) keepForRefresh(step, sent, request);
  return fetched;
}
