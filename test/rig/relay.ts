import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** Passes TCP on to `target`, and can go silent as a cut cable does: no data, and no close. */
export async function startRelay(target: string) {
  const { hostname, port } = new URL(target);
  const sockets = new Set<Socket>();
  let isSilent = false;
  const track = (socket: Socket) => {
    sockets.add(socket);
    return socket.on('error', () => undefined);
  };
  const server = createServer((near) => {
    track(near);
    if (!isSilent) near.pipe(track(connect(Number(port), hostname))).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    url: Object.assign(new URL(target), { host }).href,
    silence() {
      isSilent = true;
      for (const socket of sockets) socket.unpipe();
    },
    /** New connections work again, and old ones close, as they would at their next TCP keep-alive. */
    mend() {
      isSilent = false;
      for (const socket of sockets) socket.destroy();
    },
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
