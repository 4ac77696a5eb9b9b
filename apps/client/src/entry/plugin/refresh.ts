// Keeps the main conversation's cache warm when the daemon says so. The module holds no credential:
// it has Claude Code start a small request, and puts the conversation's last request in its place.
import type { Fetch, Fetched, Host, Timer } from './claude-code-api.ts';
import { conversation, whoIs } from './conversation.ts';
import { ask } from './daemon-link.ts';

const PLACEHOLDER = 'claude-turbo keeps the prompt cache warm';
const TIMEOUT_MS = 30_000;

/** The last request, as it was sent. */
export interface Refreshable {
  model: string;
  body: string;
  betas: string | undefined;
}

let timer: Timer | undefined;
let underWay: { request: Refreshable; status?: number } | undefined;

export function cancelRefresh(): void {
  timer?.cancel();
  timer = undefined;
}

export function planRefresh($: Host, request: Refreshable, at: number | undefined): void {
  cancelRefresh();
  if (at !== undefined)
    timer = $.clock.after(Math.max(0, at - Date.now()), () => refresh($, request));
}

async function refresh($: Host, request: Refreshable): Promise<void> {
  const who = whoIs(undefined);
  const planned = timer;
  const waitingFor = conversation.isAtWork || (await hasBusyAgent($)) ? 'work' : 'user';
  if (timer !== planned) return;
  if (!(await ask($, { kind: 'refresh-due', ...who, waitingFor }))?.mayRefresh) return;
  const attempt: typeof underWay = (underWay = { request });
  const sentAt = Date.now();
  const { usage = {} } = await $.model
    .complete({ model: request.model, prompt: PLACEHOLDER, maxTokens: 1, timeoutMs: TIMEOUT_MS })
    .catch(() => ({ usage: undefined }));
  underWay = undefined;
  const outcome = { sentAt, endedAt: Date.now(), usage, status: attempt.status ?? 0 };
  const next = await ask($, { kind: 'refreshed', ...who, ...outcome });
  if (next?.refreshAt !== undefined && timer === planned) planRefresh($, request, next.refreshAt);
}

async function hasBusyAgent($: Host): Promise<boolean> {
  const agents = await $.agent.list().catch(() => []);
  return agents.some(({ status }) => ['pending', 'running', 'waiting'].includes(status));
}

/** The placeholder's request is tiny, and no conversation's is. */
export const isPlaceholder = ({ init }: Fetch) =>
  underWay !== undefined &&
  typeof init?.body === 'string' &&
  init.body.length < 4000 &&
  init.body.includes(PLACEHOLDER);

export async function sendRefresh(
  e: Fetch,
  send: (e: Fetch) => Promise<Fetched>,
): Promise<Fetched> {
  const attempt = underWay;
  // Claude Code would try again after an error, and a refresh is paid for only once.
  if (!attempt || attempt.status !== undefined)
    return { deny: 'The cache is refreshed only once.' };
  const { body, betas } = attempt.request;
  const headers = { ...e.init?.headers, ...(betas && { 'anthropic-beta': betas }) };
  // With `max_tokens: 0` the API reads the prompt and stops.
  const request = { ...(JSON.parse(body) as object), max_tokens: 0, stream: false };
  attempt.status = 0;
  const fetched = await send({ ...e, init: { ...e.init, headers, body: JSON.stringify(request) } });
  attempt.status = fetched.value?.status ?? 0;
  return fetched;
}
