import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { AgentRef } from '../ledger/entries.ts';
import type { RuleRunner } from '../live/rule-runner.ts';
import { sendError } from '../network/send-json.ts';
import { Bookkeeper } from './bookkeeper.ts';
import { API_CLIENT, HistoryEditor, type Edit } from './history-editor.ts';
import { applySplices } from './json-spans.ts';
import { MessagesRequest } from './messages-request.ts';
import { bufferRequest, decompress } from './request-body.ts';
import { ResponseReader } from './response-reader.ts';
import { endToEnd, nameOf, reasonOf, send, type Outgoing } from './upstream.ts';

const MESSAGES = /^\/v1\/messages(\/count_tokens)?(\?|$)/;
/** The answers that could be about an edit of ours. */
const REFUSALS = new Set([400, 422]);

interface Plan {
  request: MessagesRequest;
  who: AgentRef;
  edits: Edit[];
}

/** Carries API traffic to the upstream and back. If our part of a request fails, it goes as it came. */
export class ApiProxy {
  private readonly editor: HistoryEditor;
  private readonly bookkeeper: Bookkeeper;

  constructor(private readonly runner: RuleRunner) {
    this.editor = new HistoryEditor(runner);
    this.bookkeeper = new Bookkeeper(runner);
  }

  async serve(upstream: URL, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const cancel = new AbortController();
    response.on('close', () => response.writableFinished || cancel.abort());
    const { method = 'GET', url: path = '/', headers } = request;
    const outgoing: Outgoing = { method, path, headers, body: request, signal: cancel.signal };
    try {
      const route = method === 'POST' ? MESSAGES.exec(path) : null;
      const body = route && (await bufferRequest(request));
      if (!body) return await relay(await send(upstream, outgoing), response);
      await this.serveMessages(upstream, { ...outgoing, body }, route[1] === undefined, response);
    } catch (error) {
      // Once the answer has begun, a broken connection is the only true thing left to pass on.
      if (response.headersSent || cancel.signal.aborted) return void response.destroy();
      sendError(response, 502, 'api_error', `cannot reach ${nameOf(upstream)}: ${reasonOf(error)}`);
    }
  }

  private async serveMessages(
    upstream: URL,
    outgoing: Outgoing & { body: Buffer },
    isTurn: boolean,
    response: ServerResponse,
  ): Promise<void> {
    const sentAt = Date.now();
    const plan = await this.plan(outgoing, isTurn);
    const { answer, edited } = await this.exchange(upstream, outgoing, plan, isTurn);
    if (!plan || !isTurn || !succeeded(answer)) return relay(answer, response);

    const dropHeartbeats = this.runner.settings().heuristics.P1_sse_heartbeat.enabled;
    const reader = new ResponseReader(answer.headers, dropHeartbeats);
    const { who } = plan;
    const { model } = plan.request;
    try {
      await relay(answer, response, reader);
    } finally {
      this.guarded(() => this.bookkeeper.enter(who, { sentAt, model, edited }, reader));
    }
  }

  private async plan(outgoing: Outgoing & { body: Buffer }, isTurn: boolean) {
    try {
      const bytes = decompress(outgoing.body, outgoing.headers['content-encoding']);
      const request = bytes && MessagesRequest.read(bytes);
      if (!request) return undefined;
      const who = identify(outgoing, request);
      if (isTurn) await this.editor.decide(request, who);
      return { request, who, edits: this.editor.editsFor(request) };
    } catch (error) {
      this.runner.fail('A request was sent as it came', error);
      return undefined;
    }
  }

  /** Sends the request with our edits, and again without the first-time ones if it is refused. */
  private async exchange(
    upstream: URL,
    outgoing: Outgoing,
    plan: Plan | undefined,
    isTurn: boolean,
  ) {
    const sendWith = (edits: Edit[]) => send(upstream, withEdits(outgoing, plan?.request, edits));
    const edits = plan?.edits ?? [];
    const firstTime = edits.filter(({ result }) => result.fresh);
    const answer = await sendWith(edits);
    if (!plan || !isTurn || firstTime.length === 0) return { answer, edited: false };

    if (!REFUSALS.has(answer.statusCode ?? 0)) {
      if (succeeded(answer))
        this.guarded(() => this.editor.accepted(plan.request, plan.who, firstTime));
      return { answer, edited: true };
    }
    answer.on('error', () => undefined).resume();
    const second = await sendWith(edits.filter(({ result }) => !result.fresh));
    // Refused again, the fault was not ours. Taken, the journal must change before the client hears.
    if (succeeded(second))
      this.guarded(() => this.editor.rejected(plan.request, plan.who, firstTime));
    return { answer: second, edited: false };
  }

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.runner.fail('A response could not be noted', error);
    }
  }
}

const succeeded = ({ statusCode = 0 }: IncomingMessage) => statusCode >= 200 && statusCode < 300;

function identify({ headers }: Outgoing, request: MessagesRequest): AgentRef {
  const session = headers['x-claude-code-session-id'];
  if (typeof session !== 'string')
    return { session: `api-${request.fingerprint}`, agent: API_CLIENT };
  return { session, agent: String(headers['x-claude-code-agent-id'] ?? 'main') };
}

function withEdits(outgoing: Outgoing, request: MessagesRequest | undefined, edits: Edit[]) {
  // The response is read for its usage, and Node cannot unpack every encoding that clients accept.
  const headers = { ...outgoing.headers, 'accept-encoding': 'identity' };
  if (!request || edits.length === 0) return { ...outgoing, headers };
  delete headers['content-encoding'];
  const splices = edits.map(({ splice }) => splice);
  return { ...outgoing, headers, body: applySplices(request.bytes, splices) };
}

function relay(answer: IncomingMessage, response: ServerResponse, reader?: ResponseReader) {
  const headers = endToEnd(answer.headers, reader?.filters ? 'content-length' : '');
  response.writeHead(answer.statusCode ?? 502, answer.statusMessage, headers).flushHeaders();
  return reader ? pipeline(answer, reader.stream, response) : pipeline(answer, response);
}
