import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { codeOf } from '../user-error.ts';

async function listenBriefly(port: number): Promise<number> {
  const server = createServer();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const address = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return address.port;
}

export const freePort = () => listenBriefly(0);

export function whyPortIsUnusable(port: number): Promise<string | undefined> {
  return listenBriefly(port).then(
    () => undefined,
    (error) => (codeOf(error) === 'EADDRINUSE' ? 'is in use by another program' : 'cannot be used'),
  );
}
