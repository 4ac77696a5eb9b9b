import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Pauses } from '../levers/pauses.ts';
import { keepWarm } from './cache-refresher.ts';
import type { Core } from '../core.ts';
import { sendError } from '../../platform/network/send-json.ts';
import { exchange, succeeded, type Buffered } from './exchange.ts';
import { bufferMessage } from '../../wire/request-body.ts';
import { ResponseReader } from '../../wire/response-reader.ts';
import { routeOf, type Route } from '../../wire/routes.ts';
import { paramsIn } from '../../state/params/live-settings.ts';
import type { TurnPlanner } from './turn-planner.ts';
import {
  endToEnd,
  nameOf,
  reasonOf,
  send,
  type Answer,
  type Outgoing,
} from '../../wire/upstream.ts';

/** Carries API traffic to the upstream and back. If our part of a request fails, it goes as it came. */
export class ApiProxy {
  constructor(
    private readonly needs: Pick<Core, 'settings' | 'sessions' | 'fail'>,
    private readonly planner: TurnPlanner,
    private readonly pauses: Pauses,
  ) {}

  async serve(
    {
      upstream,
      path,
      network,
      untouched,
    }: { upstream: URL; untouched: boolean } & Pick<Outgoing, 'path' | 'network'>,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    const cancel = new AbortController();
    response.on('close', () => response.writableFinished || cancel.abort());
    const { method = 'GET', headers } = request;
    const outgoing: Outgoing = {
      method,
      path,
      headers,
      body: request,
      signal: cancel.signal,
      network,
    };
    try {
      const route = method === 'POST' && !untouched ? routeOf(path) : undefined;
      const body = route && (await bufferMessage(request, headers));
      if (!body) return await relay(await send(upstream, outgoing), response);
      await this.serveTurn(upstream, { ...outgoing, body }, route, response);
    } catch (error) {
      // Once the answer has begun, a broken connection is the only true thing left to pass on.
      if (response.headersSent || cancel.signal.aborted) return void response.destroy();
      sendError(response, 502, 'api_error', `cannot reach ${nameOf(upstream)}: ${reasonOf(error)}`);
    }
  }

  private async serveTurn(
    upstream: URL,
    outgoing: Buffered,
    route: Route,
    response: ServerResponse,
  ) {
    const plan = await this.planner.plan(outgoing, route);
    if (!plan) return relay(await send(upstream, outgoing), response);
    const { who, isMetered } = plan;
    const isMainTurn = isMetered && who.agent === 'main';
    if (isMainTurn) this.pauses.end(who.session, plan.ofClaudeCode);

    const result = await exchange((sent) => send(upstream, sent), outgoing, plan);
    if (!isMetered || !succeeded(result.answer)) return relay(result.answer, response);
    this.planner.answered(result);

    const { settings, sessions } = this.needs;
    const dropHeartbeats = paramsIn(sessions.open(who.session), settings()).P1_sse_heartbeat
      .enabled;
    const reader = new ResponseReader(
      result.answer.headers,
      route.format.newNotes(),
      dropHeartbeats,
    );
    try {
      await relay(result.answer, response, reader);
    } finally {
      this.planner.finished(plan, result, reader, upstream);
    }
    if (isMainTurn) {
      const last = { who, model: plan.request.model, upstream, outgoing: result.sent };
      keepWarm(this.pauses, last, this.needs.fail);
    }
  }
}

function relay(answer: Answer, response: ServerResponse, reader?: ResponseReader): Promise<void> {
  const headers = endToEnd(answer.headers, reader?.filters ? 'content-length' : '');
  response.writeHead(answer.status, answer.statusText, headers).flushHeaders();
  return reader ? pipeline(answer.body, reader.stream, response) : pipeline(answer.body, response);
}
