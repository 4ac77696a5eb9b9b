import { existsSync, readFileSync } from 'node:fs';
import * as http from 'node:http';
import * as https from 'node:https';
import { isIP } from 'node:net';
import { checkServerIdentity, createSecureContext, rootCertificates } from 'node:tls';
import type { PeerCertificate, SecureContext } from 'node:tls';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { isLoopback } from './environment.ts';

const IDLE_CONNECTION_MS = 30_000;
/** Node reads this variable once, when it starts. */
const CERTIFICATES_AT_START = process.env.NODE_EXTRA_CA_CERTS;

const routes = new Map<string, { agent: http.Agent; secureContext?: SecureContext }>();

/** A request that honours the proxy and certificate variables as they are now. It follows no redirect. */
export function openRequest(url: URL, options: http.RequestOptions): http.ClientRequest {
  const secure = url.protocol === 'https:';
  // A proxy on another machine cannot reach this one's loopback.
  const proxy = isLoopback(url) && !secure ? '' : getProxyForUrl(url.href);
  const certificates = secure ? process.env.NODE_EXTRA_CA_CERTS : undefined;
  const key = JSON.stringify([secure, proxy, certificates]);
  const route = routes.get(key) ?? {
    agent: newAgent(secure, proxy),
    secureContext: trusting(certificates),
  };
  routes.set(key, route);
  // Through a tunnel, the certificate of a bare IP address would be checked against "localhost".
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const check = (_name: string, peer: PeerCertificate) => checkServerIdentity(host, peer);
  const tls = secure && proxy && isIP(host) ? { checkServerIdentity: check } : {};
  return (secure ? https : http).request(url, { ...options, ...route, ...tls });
}

function newAgent(secure: boolean, proxy: string): http.Agent {
  const options = { keepAlive: true, timeout: IDLE_CONNECTION_MS };
  if (!proxy) return secure ? new https.Agent(options) : new http.Agent(options);
  return secure ? new HttpsProxyAgent(proxy, options) : new HttpProxyAgent(proxy, options);
}

function trusting(file: string | undefined): SecureContext | undefined {
  if (!file || file === CERTIFICATES_AT_START || !existsSync(file)) return undefined;
  return createSecureContext({ ca: [...rootCertificates, readFileSync(file)] });
}
