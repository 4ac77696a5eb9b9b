import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Core } from '../core.ts';
import { sendError } from '../../platform/network/send-json.ts';
import type { ApiProxy } from '../proxy/proxy.ts';
import { withoutMark } from '../../state/base-url.ts';
import { readEndpoint, type Endpoint } from '../../state/endpoint.ts';
import {
  chooseUpstream,
  isOwnAddress,
  namedOpenAiUpstream,
  rememberUpstreams,
} from '../../state/upstream-choice.ts';
import { readConnections, type Connection } from '../../state/connected-agents.ts';
import { destinationOf, type Upstreams } from './destination.ts';
import { RecentMap } from '../../platform/recent-map.ts';
import type { Conversations } from './conversations.ts';

const NOT_THIS_INSTALL =
  'this port is served by another install, perhaps another user\'s, so the request was not forwarded. Run "claude-turbo install --proxy --port N" with a free port, and restart Claude Code.';

/** Chooses where an API request goes, and by which route, and hands it to the proxy. */
export class Forwarding {
  /** By session. In memory only, since a proxy's address can hold a password. */
  readonly networks = new RecentMap<Record<string, string>>(256);
  private codex: Connection | undefined;

  constructor(
    private readonly needs: Pick<Core, 'paths' | 'settings' | 'fail'>,
    private readonly proxy: ApiProxy,
    private readonly endpoint: Endpoint,
    private readonly conversations: Conversations,
  ) {}

  upstream(stored = readEndpoint(this.needs.paths)): URL {
    return chooseUpstream(this.needs.paths, this.needs.settings(), stored ?? this.endpoint);
  }

  async forward(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = withoutMark(request.url ?? '', this.endpoint.token);
    if (path === undefined) return refuse(response, NOT_THIS_INSTALL);
    if (!path.startsWith('/')) {
      return sendError(response, 400, 'invalid_request_error', 'it serves its own upstreams only.');
    }
    const destination = destinationOf(path, request.headers, this.upstreams());
    if ('refusal' in destination) return refuse(response, destination.refusal);
    const { upstream, isOpenAi } = destination;
    if (isOwnAddress(upstream.href, this.endpoint.port)) {
      return sendError(response, 502, 'api_error', 'upstream_url is the proxy itself.');
    }
    if (isOpenAi && request.headers.upgrade?.toLowerCase() === 'websocket') {
      // At this status Codex turns to plain HTTP at once. After any other it tries seven times.
      return sendError(response, 426, 'invalid_request_error', 'WebSocket is not served.');
    }
    const session = String(request.headers['x-claude-code-session-id']);
    const network = this.networks.get(session);
    // Only one way in acts on a conversation, and a shell may still hold an earlier install's base URL.
    const untouched = this.conversations.usesPlugin(session);
    const target = { upstream, path: destination.path, network, untouched };
    return this.proxy.serve(target, request, response);
  }

  /** After an uninstall, a Codex that is still open goes on using our base URL. */
  codexConnection(): Connection | undefined {
    return (this.codex = readConnections(this.needs.paths).codex ?? this.codex);
  }

  private upstreams(): Upstreams {
    const { paths, fail } = this.needs;
    const settings = this.needs.settings();
    const stored = readEndpoint(paths);
    try {
      if (stored) rememberUpstreams(paths, settings, stored);
    } catch (error) {
      fail('The upstream could not be noted', error);
    }
    return {
      usual: this.upstream(stored),
      openAi: namedOpenAiUpstream(settings, stored ?? this.endpoint),
      codex: () => this.codexConnection(),
    };
  }
}

function refuse(response: ServerResponse, reason: string): void {
  // Claude Code would retry a 5xx, and take a 401 or a 403 for a fault in the user's login.
  response.setHeader('x-should-retry', 'false');
  sendError(response, 400, 'invalid_request_error', reason);
}
