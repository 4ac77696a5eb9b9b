import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Core } from '../core.ts';
import { sendError } from '../../platform/network/send-json.ts';
import type { ApiProxy } from '../proxy/proxy.ts';
import { readEndpoint, type Endpoint } from '../../state/endpoint.ts';
import { chooseUpstream, isOwnAddress, rememberUpstream } from '../../state/upstream-choice.ts';
import { RecentMap } from '../../platform/recent-map.ts';

/** Chooses where an API request goes, and by which route, and hands it to the proxy. */
export class Forwarding {
  /** By session. In memory only, since a proxy's address can hold a password. */
  readonly networks = new RecentMap<Record<string, string>>(256);

  constructor(
    private readonly needs: Pick<Core, 'paths' | 'settings' | 'fail'>,
    private readonly proxy: ApiProxy,
    private readonly endpoint: Endpoint,
  ) {}

  upstream(stored = readEndpoint(this.needs.paths)): URL {
    return chooseUpstream(this.needs.paths, this.needs.settings(), stored ?? this.endpoint);
  }

  async forward(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { paths, settings, fail } = this.needs;
    const stored = readEndpoint(paths);
    const upstream = this.upstream(stored);
    if (!request.url?.startsWith('/')) {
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
    const network = this.networks.get(String(request.headers['x-claude-code-session-id']));
    return this.proxy.serve({ upstream, network }, request, response);
  }
}
