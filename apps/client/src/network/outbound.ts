import * as http from 'node:http';
import * as https from 'node:https';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';

const agents = new Map<string, http.Agent>();

export const isLoopback = ({ hostname }: URL) =>
  hostname === 'localhost' || hostname === '[::1]' || /^127(\.\d+){3}$/.test(hostname);

/** A request that honours `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`, and follows no redirect. */
export function openRequest(url: URL, options: http.RequestOptions): http.ClientRequest {
  const secure = url.protocol === 'https:';
  // A proxy on another machine cannot reach this one's loopback.
  const proxy = isLoopback(url) && !secure ? '' : getProxyForUrl(url.href);
  const key = `${url.protocol}${proxy}`;
  let agent = agents.get(key);
  if (!agent) agents.set(key, (agent = newAgent(secure, proxy)));
  return (secure ? https : http).request(url, { ...options, agent });
}

function newAgent(secure: boolean, proxy: string): http.Agent {
  const options = { keepAlive: true };
  if (!proxy) return secure ? new https.Agent(options) : new http.Agent(options);
  return secure ? new HttpsProxyAgent(proxy, options) : new HttpProxyAgent(proxy, options);
}
