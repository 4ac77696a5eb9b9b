import { BlockList, isIP } from 'node:net';

// These rules were measured on Claude Code 2.1.353. They are not curl's, which libraries follow.

type Variables = Readonly<Record<string, string | undefined>>;

/** The HTTP proxy through which Claude Code would reach `url`. */
export function httpProxyFor(url: URL, env: Variables): string | undefined {
  const { no_proxy: lower = '', NO_PROXY: upper = '' } = env;
  const exceptions = url.protocol === 'https:' ? lower || upper : `${lower},${upper}`;
  const entries = exceptions.toLowerCase().split(/[\s,]+/);
  return entries.some((entry) => covers(entry, url)) ? undefined : httpProxyIn(env);
}

/** The same one serves http:// and https:// addresses. */
function httpProxyIn(env: Variables): string | undefined {
  const named = env.https_proxy || env.HTTPS_PROXY || env.http_proxy || env.HTTP_PROXY;
  const given = named || env.all_proxy || env.ALL_PROXY;
  if (!given) return undefined;
  const address = given.includes('://') ? given : `http://${given}`;
  // ALL_PROXY is often a SOCKS address that is meant for other programs.
  return named || /^https?:/i.test(address) ? address : undefined;
}

export const hostOf = (url: URL) => url.hostname.replace(/^\[|\]$/g, '');

function covers(entry: string, url: URL): boolean {
  const host = hostOf(url);
  if (entry === host) return true;
  if (entry.includes('/')) return isInRange(host, entry);

  const [, name = entry, port] = /^(.+):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  if (!/^[.*]/.test(name)) return name === url.hostname;
  return `.${host}`.endsWith(name.replace(/^\*/, ''));
}

function isInRange(host: string, range: string): boolean {
  const [, network = '', bits] = /^(.+)\/(\d+)$/.exec(range) ?? [];
  const version = isIP(network);
  if (version === 0 || version !== isIP(host)) return false;
  const [family, maxBits] = version === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  if (Number(bits) > maxBits) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(host, family);
}
