import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Core } from '../core.ts';
import { sendError } from '../../platform/network/send-json.ts';
import type { ApiProxy } from '../proxy/proxy.ts';
import { withoutMark } from '../../state/base-url.ts';
import { readEndpoint, type Endpoint } from '../../state/endpoint.ts';
import { chooseUpstream, isOwnAddress, rememberUpstream } from '../../state/upstream-choice.ts';
import { RecentMap } from '../../platform/recent-map.ts';
import type { Conversations } from './conversations.ts';

const NOT_THIS_INSTALL =
  'this port is served by another install, perhaps another user\'s, so the request was not forwarded. Run "claude-turbo install --proxy --port N" with a free port, and restart Claude Code.';

/** Chooses where an API request goes, and by which route, and hands it to the proxy. */
export class Forwarding {
  /** By session. In memory only, since a proxy's address can hold a password. */
  readonly networks = new RecentMap<Record<string, string>>(256);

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
    if (path === undefined) {
      // Claude Code would retry a 5xx, and take a 401 or a 403 for a fault in the user's login.
      response.setHeader('x-should-retry', 'false');
      return sendError(response, 400, 'invalid_request_error', NOT_THIS_INSTALL);
    }
    const { paths, settings, fail } = this.needs;
    const stored = readEndpoint(paths);
    const upstream = this.upstream(stored);
    if (!path.startsWith('/')) {
      return sendError(response, 400, 'invalid_request_error', 'it serves one upstream only.');
    }
    if (isOwnAddress(upstream.href, this.endpoint.port)) {
      return sendError(response, 502, 'api_error', 'upstream_url is the proxy itself.');
    }
    try {
      if (stored) rememberUpstream(paths, settings(), stored);
    } catch (error) {
      fail('The upstream could not be noted', error);
    }
    const session = String(request.headers['x-claude-code-session-id']);
    const network = this.networks.get(session);
    // Only one way in acts on a conversation, and a shell may still hold an earlier install's base URL.
    const untouched = this.conversations.usesPlugin(session);
    return this.proxy.serve({ upstream, path, network, untouched }, request, response);
  }
}
