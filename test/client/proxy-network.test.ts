import { copyFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { companyNetwork } from '../rig/company-network.ts';
import { newMachine } from '../rig/machine.ts';

type Variables = Record<string, string>;

async function behindCompanyNetwork() {
  const machine = await newMachine();
  const network = await companyNetwork(machine);
  Object.assign(machine.env, {
    ANTHROPIC_BASE_URL: network.upstream,
    CLAUDE_CODE_MAX_RETRIES: '0',
  });
  const getsThrough = async (env: Variables) =>
    (await machine.run('claude', ['-p', 'go'], { env })).code === 0;
  return { machine, network, getsThrough };
}

test('the proxy trusts the certificates that Claude Code trusts by itself', async () => {
  const { machine, network, getsThrough } = await behindCompanyNetwork();
  const { cert, store } = network;
  const damaged = '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n';
  machine.file('store/a-damaged.pem', damaged);
  const cases: [Variables, boolean][] = [
    [{ SSL_CERT_FILE: cert }, true],
    [{}, false],
    [{ SSL_CERT_DIR: `${machine.root}/missing:${store}` }, true],
    [{ SSL_CERT_FILE: cert, CLAUDE_CODE_CERT_STORE: 'bundled' }, false],
    [{ SSL_CERT_FILE: cert, CLAUDE_CODE_CERT_STORE: 'system' }, true],
    [{ NODE_EXTRA_CA_CERTS: cert, CLAUDE_CODE_CERT_STORE: 'bundled' }, true],
  ];
  const outcomes = async () => {
    const seen = [];
    for (const [env] of cases) seen.push([env, await getsThrough(env)]);
    return seen;
  };

  expect(await outcomes()).toEqual(cases);
  await machine.turbo('install', '--proxy');
  expect(await outcomes()).toEqual(cases);

  expect((await machine.status()).api.requests).toBe(4);
});

test('an authority that is added after a failure is trusted from the next request', async () => {
  const { machine, network, getsThrough } = await behindCompanyNetwork();
  const env = { SSL_CERT_FILE: machine.file('bundle.pem', '') };
  await machine.turbo('install', '--proxy');
  expect(await getsThrough(env)).toBe(false);

  copyFileSync(network.cert, env.SSL_CERT_FILE);

  expect(await getsThrough(env)).toBe(true);
});

test.each<[string, 'http' | 'https', (url: string) => Variables, boolean]>([
  ['only HTTP_PROXY', 'http', (url) => ({ HTTP_PROXY: url }), true],
  ['an HTTP proxy that speaks TLS', 'https', (url) => ({ HTTPS_PROXY: url }), true],
  ['a SOCKS ALL_PROXY', 'http', (url) => ({ ALL_PROXY: url.replace('http', 'socks5') }), false],
])('with %s, requests go as they do without us', async (_name, scheme, variablesFor, isUsed) => {
  const { machine, network, getsThrough } = await behindCompanyNetwork();
  const { url, asked } = await network.httpProxy(scheme);
  Object.assign(machine.env, variablesFor(url), { SSL_CERT_FILE: network.cert });
  const expected = new Set(isUsed ? [network.address] : []);
  expect(await getsThrough({})).toBe(true);
  expect(new Set(asked.splice(0))).toEqual(expected);

  expect((await machine.turbo('install', '--proxy', '--json')).upstream_error).toBeNull();
  asked.length = 0;

  expect(await getsThrough({})).toBe(true);
  expect(new Set(asked)).toEqual(expected);
  expect('NO_PROXY' in machine.settings().env).toBe(isUsed);
  expect(await machine.status()).toMatchObject({ api: { requests: 1 }, problems: [] });
});

test('a sync takes the same route, and trusts the same certificates', async () => {
  const { machine, network } = await behindCompanyNetwork();
  const { url, asked } = await network.httpProxy();
  const routes: string[] = [];
  machine.api.intercept = (seen, response) =>
    routes.push(seen.url) && response.writeHead(304).end();
  machine.configure({ telemetry_url: network.upstream });

  const env = { HTTP_PROXY: url, SSL_CERT_FILE: network.cert };
  const { code, stderr } = await machine.tryTurbo(['sync'], { env });

  expect(code, stderr).toBe(0);
  expect(routes).toContain('/v1/params');
  expect(new Set(asked)).toEqual(new Set([network.address]));
});
