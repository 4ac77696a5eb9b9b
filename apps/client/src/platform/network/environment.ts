import { httpProxyFor } from './http-proxy.ts';

const NETWORK_VARIABLE =
  /^((HTTPS?|ALL|NO)_PROXY|NODE_EXTRA_CA_CERTS|SSL_CERT_(FILE|DIR)|CLAUDE_CODE_CERT_STORE)$/i;

export const isLoopback = ({ hostname }: URL) =>
  hostname === 'localhost' || hostname === '[::1]' || /^127(\.\d+){3}$/.test(hostname);

/** The variables that decide how the API is reached. */
export function networkVariables(env: Readonly<Record<string, unknown>>): Record<string, string> {
  const entries = Object.entries(env).flatMap(([name, value]): [string, string][] =>
    NETWORK_VARIABLE.test(name) && typeof value === 'string' ? [[name, value]] : [],
  );
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/**
 * Takes over the route that Claude Code itself would have used, since a laptop's proxy settings
 * change while the daemon lives on. Returns whether anything changed.
 */
export function adoptNetwork(variables: Readonly<Record<string, unknown>>): boolean {
  const [current, wanted] = [networkVariables(process.env), networkVariables(variables)];
  if (JSON.stringify(current) === JSON.stringify(wanted)) return false;
  for (const name of Object.keys(current)) Reflect.deleteProperty(process.env, name);
  Object.assign(process.env, wanted);
  return true;
}

/**
 * Whether Claude Code would send requests for our port to the user's HTTP proxy, which cannot reach
 * it. It makes no exception for loopback.
 */
export function hidesLoopback(env: Readonly<Record<string, unknown>>, port: number): boolean {
  return httpProxyFor(new URL(`http://127.0.0.1:${port}`), networkVariables(env)) !== undefined;
}

/** Does synchronous work with one conversation's variables, which libraries read from `process.env`. */
export function withNetwork<T>(variables: Record<string, string> | undefined, work: () => T): T {
  if (!variables) return work();
  const usual = networkVariables(process.env);
  const changed = adoptNetwork(variables);
  try {
    return work();
  } finally {
    if (changed) adoptNetwork(usual);
  }
}
