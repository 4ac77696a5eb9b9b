import type { IncomingHttpHeaders } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import type { Answer } from '../../wire/upstream.ts';
import { exchange, succeeded, type Buffered } from '../../runtime/proxy/exchange.ts';
import { MAX_REQUEST_BYTES } from '../../wire/request-body.ts';
import { ResponseReader } from '../../wire/response-reader.ts';
import { routeOf, type Route } from '../../wire/routes.ts';
import { TurnPlanner, type PlannerNeeds } from '../../runtime/proxy/turn-planner.ts';
import type { TurboOptions } from './api-types.ts';
import { compressBody, checkCompressOptions } from './compress.ts';

/** The proxy's work as a `fetch`: the same planner, journal and meter, with no process between. */
export function turboFetch(
  needs: PlannerNeeds,
  options: TurboOptions,
  afterWork: () => Promise<void>,
): typeof fetch {
  const planner = new TurnPlanner(needs);
  const send = options.fetch ?? globalThis.fetch;
  if (options.compress) checkCompressOptions(options.compress);

  /** Stages run on what the rules have made, so the journal's entries never depend on them. */
  function staged(body: Buffer, { format }: Route): Buffer | string {
    if (!options.compress) return body;
    try {
      const result = compressBody(body.toString(), { ...options.compress, format: format.api });
      options.onCompress?.(result.report);
      return result.body;
    } catch (error) {
      needs.fail('The stages were skipped', error);
      return body;
    }
  }

  return async (resource, init) => {
    const route = routeOf(
      URL.parse(resource instanceof Request ? resource.url : String(resource))?.pathname ?? '',
    );
    if (!route) return send(resource, init);
    const request = new Request(resource, init);
    if (request.method !== 'POST') return send(resource, init);

    const { url, method, signal } = request;
    const body = Buffer.from(await request.arrayBuffer());
    const outgoing: Buffered = {
      method,
      path: url,
      headers: Object.fromEntries(request.headers),
      body,
      signal,
    };
    const post = (headers: IncomingHttpHeaders, payload: Buffer | string) => {
      const sent = new Headers(headers as Record<string, string>);
      sent.delete('content-length');
      return send(url, {
        ...init,
        method,
        headers: sent,
        body: payload,
        signal: init?.signal ?? signal,
      });
    };
    const plan = body.length <= MAX_REQUEST_BYTES && (await planner.plan(outgoing, route));
    if (!plan) return post(outgoing.headers, staged(body, route));

    const transport = async (sent: Buffered) =>
      answerOf(await post(sent.headers, staged(sent.body, route)));
    const result = await exchange(transport, outgoing, plan);
    if (!plan.isMetered || !succeeded(result.answer))
      return responseOf(result.answer, result.answer.body);
    planner.answered(result);

    const reader = new ResponseReader(result.answer.headers, route.format.newNotes());
    const relayed = pipeline(result.answer.body, reader.stream, () => {
      planner.finished(plan, result, reader);
      void afterWork();
    });
    return responseOf(result.answer, relayed);
  };
}

function answerOf({ status, statusText, headers, body }: Response): Answer {
  const fields = Object.fromEntries(headers);
  // `fetch` has unpacked the body already.
  if (fields['content-encoding']) delete fields['content-length'];
  delete fields['content-encoding'];
  return {
    status,
    statusText,
    headers: fields,
    body: body ? Readable.fromWeb(body) : Readable.from([]),
  };
}

function responseOf({ status, statusText, headers }: Answer, body: Readable): Response {
  const stream = [204, 205, 304].includes(status) ? null : (Readable.toWeb(body) as ReadableStream);
  return new Response(stream, { status, statusText, headers: headers as Record<string, string> });
}
