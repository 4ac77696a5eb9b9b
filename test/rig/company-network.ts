import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request as httpRequest, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { newMachine } from './machine.ts';

async function listen(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return (server.address() as AddressInfo).port;
}

/** The machine's stand-in API behind a certificate that nobody trusts yet, and HTTP proxies for it. */
export async function companyNetwork(machine: Awaited<ReturnType<typeof newMachine>>) {
  await machine.sh(
    'mkdir store; openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1,DNS:api.anthropic.com -keyout key.pem -out store/cert.pem',
  );
  const store = join(machine.project, 'store');
  const cert = join(store, 'cert.pem');
  const identity = {
    key: readFileSync(join(machine.project, 'key.pem')),
    cert: readFileSync(cert),
  };
  const gatewayPort = await listen(
    createSecureServer(identity, (request, response) => {
      const { method, headers } = request;
      const onward = httpRequest(machine.api.url + request.url, { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers)),
      );
      request.pipe(onward).on('error', () => undefined);
      response.on('close', () => onward.destroy());
    }),
  );

  /** Leads to the gateway only. `asked` holds every address that it was asked for. */
  async function httpProxy(scheme: 'http' | 'https' = 'http') {
    const asked: (string | undefined)[] = [];
    const server: Server = scheme === 'https' ? createSecureServer(identity) : createServer();
    server.on('request', (request, response) => {
      asked.push(request.url);
      response.writeHead(502).end();
    });
    server.on('connect', (request, socket) => {
      asked.push(request.url);
      const onward = connect(gatewayPort, '127.0.0.1', () =>
        socket.write('HTTP/1.1 200 OK\r\n\r\n'),
      );
      for (const end of [socket, onward]) end.on('error', () => undefined);
      socket.pipe(onward).pipe(socket);
    });
    return { url: `${scheme}://127.0.0.1:${await listen(server)}`, asked };
  }
  const address = `127.0.0.1:${gatewayPort}`;
  return { address, upstream: `https://${address}`, store, cert, httpProxy };
}

/**
 * The variables with which Claude Code takes the stand-in for Anthropic itself. It then also asks
 * Anthropic's own host for an organisation's settings, so a proxy leads that to the stand-in too.
 */
export async function asDirect(machine: Awaited<ReturnType<typeof newMachine>>) {
  const { cert, httpProxy } = await companyNetwork(machine);
  return {
    _CLAUDE_CODE_ASSUME_FIRST_PARTY_BASE_URL: '1',
    HTTPS_PROXY: (await httpProxy()).url,
    NO_PROXY: '127.0.0.1',
    NODE_EXTRA_CA_CERTS: cert,
  };
}
