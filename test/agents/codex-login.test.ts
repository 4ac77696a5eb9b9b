import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { privateCertificates } from '../rig/certificates.ts';
import { newMachine } from '../rig/machine.ts';
import { codex } from './drivers.ts';

const ACCOUNT = 'account-1';

function unsignedToken() {
  const auth = { chatgpt_account_id: ACCOUNT, chatgpt_plan_type: 'plus' };
  const claims = { exp: 4e9, email: 'user@example.com', 'https://api.openai.com/auth': auth };
  const parts = [{ alg: 'none' }, claims, {}].map((part) => Buffer.from(JSON.stringify(part)));
  return parts.map((part) => part.toString('base64url')).join('.');
}

test('Codex with a ChatGPT login, whose requests are in zstd', async () => {
  const machine = await newMachine();
  const { ca, key, cert } = privateCertificates();
  const tls = { key: readFileSync(key), cert: readFileSync(cert) };
  const accounts = createServer(tls, (request, response) => {
    const account = {
      id: ACCOUNT,
      workspace_backend_origin: `https://${request.headers.host}`,
      account_routing_override: 'NO_CONSTRAINT',
    };
    response.statusCode = request.url.includes('/accounts/check') ? 200 : 404;
    response.end(JSON.stringify({ accounts: [account] }));
  });
  await once(accounts.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void accounts.close());

  const { api, shell, run } = await codex(machine, {
    settings: `chatgpt_base_url = "https://localhost:${accounts.address().port}/backend-api"`,
    env: { SSL_CERT_FILE: ca },
  });
  const token = unsignedToken();
  machine.put(join(machine.home, '.codex', 'auth.json'), {
    tokens: { id_token: token, access_token: token, refresh_token: 'dummy', account_id: ACCOUNT },
    last_refresh: new Date().toISOString(),
  });
  await machine.turbo('install', '--agent', 'codex');

  api.script = [shell('yes "waiting for the database" | head -n 500')];
  await run(false);

  const [first] = api.requests;
  expect(first.headers).toMatchObject({
    'content-encoding': 'zstd',
    'chatgpt-account-id': ACCOUNT,
    authorization: `Bearer ${token}`,
  });
  expect(api.results[0].text).toContain('Whole log: ');
  expect((await machine.turbo('stats', '--json')).requests).toBe(2);
});
