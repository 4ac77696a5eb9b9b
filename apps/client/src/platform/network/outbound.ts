import * as http from 'node:http';
import * as https from 'node:https';
import { isIP } from 'node:net';
import { checkServerIdentity, createSecureContext } from 'node:tls';
import type { PeerCertificate, SecureContext } from 'node:tls';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { codeOf } from '../user-error.ts';
import { trustedCertificates } from './certificates.ts';
import { isLoopback, networkVariables } from './environment.ts';
import { hostOf, httpProxyFor } from './http-proxy.ts';

const IDLE_CONNECTION_MS = 30_000;
const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)/;

interface Route {
  agent: http.Agent;
  secureContext?: SecureContext;
}

const routes = new Map<string, Route>();

/** A request that honours the proxy and certificate variables as they are now. It follows no redirect. */
export function openRequest(url: URL, options: http.RequestOptions): http.ClientRequest {
  const secure = url.protocol === 'https:';
  // A proxy on another machine cannot reach this one's loopback.
  const proxy = isLoopback(url) && !secure ? undefined : httpProxyFor(url, process.env);
  const key = JSON.stringify([secure, proxy, networkVariables(process.env)]);
  const route = routes.get(key) ?? newRoute(secure, proxy);
  routes.set(key, route);
  // Through a tunnel, the certificate of a bare IP address would be checked against "localhost".
  const host = hostOf(url);
  const check = (_name: string, peer: PeerCertificate) => checkServerIdentity(host, peer);
  const tls = secure && proxy && isIP(host) ? { checkServerIdentity: check } : {};
  const request = (secure ? https : http).request(url, { ...options, ...route, ...tls });
  // The user's next step is to add the authority, so the next request reads the stores again.
  return request.on('error', (error) => {
    if (UNTRUSTED.test(codeOf(error) ?? '')) routes.delete(key);
  });
}

function newRoute(secure: boolean, proxy: string | undefined): Route {
  const usesTls = secure || /^https:/i.test(proxy ?? '');
  const secureContext = usesTls ? createSecureContext({ ca: trustedCertificates() }) : undefined;
  // A proxy agent uses its own context for the proxy, and the request's for the far end.
  const options = { keepAlive: true, timeout: IDLE_CONNECTION_MS, secureContext };
  if (!proxy) return { agent: secure ? new https.Agent(options) : new http.Agent(options) };
  const agent = secure ? new HttpsProxyAgent(proxy, options) : new HttpProxyAgent(proxy, options);
  return { agent, secureContext };
}
