import { once } from 'node:events';
import { chmodSync, rmSync, statSync } from 'node:fs';
import { createServer, type RequestListener, type Server } from 'node:http';
import { connect } from 'node:net';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';
import { codeOf } from '../../platform/user-error.ts';
import type { Endpoint } from '../../state/endpoint.ts';
import { isSafeSocket, socketPathOf } from '../../state/socket-path.ts';

const inodeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.ino;

/** The daemon's two doors: a socket for this user's own programs, and a port for hooks and the proxy. */
export class Listeners {
  private readonly onPort: Server;
  private readonly onSocket: Server;
  private readonly socket: string;
  private socketInode: number | undefined;
  private underWay = 0;

  constructor(
    private readonly paths: Paths,
    private readonly endpoint: Endpoint,
    serve: RequestListener,
  ) {
    const newServer = () => {
      const server = createServer((request, response) => {
        this.underWay++;
        response.on('close', () => this.underWay--);
        serve(request, response);
      });
      // Closing an idle connection races with the client's reusing it, so that is left to the client.
      server.keepAliveTimeout = 0;
      return server;
    };
    [this.onPort, this.onSocket] = [newServer(), newServer()];
    this.socket = socketPathOf(paths, endpoint);
  }

  get servesPort(): boolean {
    return this.onPort.listening;
  }

  /** Of two daemons that started at once, the one that has lost the socket must go. */
  get isReplaced(): boolean {
    const inode = this.socketInode && inodeOf(this.socket);
    return inode !== undefined && inode !== this.socketInode;
  }

  /** Throws if the door that this install needs cannot be opened. Another user may have the port. */
  async open(): Promise<void> {
    if (this.endpoint.socket_only) {
      await this.openSocket();
      return this.tryPort();
    }
    await this.openPort();
    await this.openSocket().catch((error: unknown) =>
      log(this.paths, 'The socket was not opened', error),
    );
  }

  async tryPort(): Promise<void> {
    if (!this.servesPort) await this.openPort().catch(() => undefined);
  }

  /** Gives up both doors at once, and resolves when the requests under way are done. */
  close(): Promise<unknown> {
    // Closing a socket removes its file, which may be a successor's by now.
    const servers = this.isReplaced ? [this.onPort] : [this.onPort, this.onSocket];
    // A connection that has never sent a request does not count as idle.
    setInterval(() => {
      for (const server of servers)
        server[this.underWay > 0 ? 'closeIdleConnections' : 'closeAllConnections']();
    }, 20);
    return Promise.all(servers.map((server) => new Promise((done) => server.close(done))));
  }

  private async openPort(): Promise<void> {
    await once(this.onPort.listen(this.endpoint.port, '127.0.0.1'), 'listening');
  }

  private async openSocket(): Promise<void> {
    const { socket } = this;
    if (!isSafeSocket(this.paths, socket))
      throw new Error(`the folder of ${socket} is not private`);
    const listen = () => once(this.onSocket.listen(socket), 'listening');
    await listen().catch(async (error: unknown) => {
      if (codeOf(error) !== 'EADDRINUSE' || (await isServed(socket))) throw error;
      // A daemon that was killed leaves its socket behind.
      rmSync(socket, { force: true });
      await listen();
    });
    if (process.platform === 'win32') return;
    chmodSync(socket, 0o600);
    this.socketInode = inodeOf(socket);
  }
}

function isServed(path: string): Promise<boolean> {
  const probe = connect(path);
  return once(probe, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => probe.destroy());
}
