import { expect, test } from 'vitest';
import { httpProxyFor } from './http-proxy.ts';

const [A, B, SOCKS] = ['http://a.invalid:1', 'http://b.invalid:2', 'socks5://c.invalid:3'];

test.each([
  [{}, undefined],
  [{ HTTP_PROXY: A }, A],
  [{ HTTPS_PROXY: A, http_proxy: B }, A],
  [{ HTTPS_PROXY: A, https_proxy: B }, B],
  [{ HTTP_PROXY: A, http_proxy: B }, B],
  [{ HTTPS_PROXY: '', HTTP_PROXY: B }, B],
  [{ HTTPS_PROXY: 'a.invalid:1' }, A],
  [{ ALL_PROXY: 'a.invalid:1' }, A],
  [{ ALL_PROXY: A, HTTP_PROXY: B }, B],
  [{ ALL_PROXY: SOCKS }, undefined],
  [{ ALL_PROXY: A, all_proxy: SOCKS }, undefined],
  // Claude Code fails here, and going direct would get around the user's proxy.
  [{ HTTPS_PROXY: SOCKS, HTTP_PROXY: B }, SOCKS],
])('with %o the HTTP proxy is %s', (env, expected) => {
  expect(httpProxyFor(new URL('https://api.invalid'), env)).toBe(expected);
  expect(httpProxyFor(new URL('http://api.invalid'), env)).toBe(expected);
});

test.each([
  ['x, *', 'https://api.invalid', true],
  ['x API.invalid', 'https://api.invalid', true],
  ['pi.invalid', 'https://api.invalid', false],
  ['.corp.invalid', 'https://api.corp.invalid', true],
  ['*.corp.invalid', 'https://corp.invalid', true],
  ['.corp.invalid', 'https://notcorp.invalid', false],
  ['api.invalid:443', 'https://api.invalid', true],
  ['api.invalid:443', 'https://api.invalid:8443', false],
  ['10.0.0.0/8', 'https://10.1.2.3', true],
  ['10.0.0.0/8', 'https://11.1.2.3', false],
  ['10.0.0.0/99,a/8,/', 'https://10.1.2.3', false],
  ['fd00::/8', 'https://[fd00::1]', true],
  ['::1', 'https://[::1]:8443', true],
  ['[::1]:8443', 'https://[::1]:8443', true],
  ['localhost', 'https://127.0.0.1', false],
])('NO_PROXY=%s exempts %s: %s', (NO_PROXY, address, isExempt) => {
  expect(httpProxyFor(new URL(address), { HTTPS_PROXY: A, NO_PROXY })).toBe(
    isExempt ? undefined : A,
  );
});

test('no_proxy hides NO_PROXY, except for plain HTTP', () => {
  const env = { HTTPS_PROXY: A, NO_PROXY: 'api.invalid', no_proxy: 'other.invalid' };

  expect(httpProxyFor(new URL('https://api.invalid'), env)).toBe(A);
  expect(httpProxyFor(new URL('http://api.invalid'), env)).toBeUndefined();
});
