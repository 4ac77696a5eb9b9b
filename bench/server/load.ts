import { connect } from 'node:net';

const ANSWER_LIMIT_MS = 60_000;

interface Load {
  url: string;
  connections: number;
  requests: number;
  /** The load ends after this long, even if requests are left. */
  seconds: number;
  status: number;
  /** The whole text of the next request. */
  next(): string;
}

/**
 * Keeps one request open on each connection. It speaks just enough HTTP for our own server, because
 * it shares the cores with it. Any other status than the expected one ends the benchmark.
 */
export async function applyLoad(load: Load): Promise<{ perSecond: number; latencies: number[] }> {
  const latencies: number[] = [];
  const start = performance.now();
  let left = load.requests;

  const converse = (resolve: () => void, reject: (error: Error) => void) => {
    const socket = connect({
      host: '127.0.0.1',
      port: Number(new URL(load.url).port),
      noDelay: true,
    });
    let received = '';
    let sentAt = 0;
    const send = () => {
      sentAt = performance.now();
      if (left-- > 0 && sentAt - start < load.seconds * 1000) socket.write(load.next(), 'latin1');
      else {
        resolve();
        socket.destroy();
      }
    };
    socket.setTimeout(ANSWER_LIMIT_MS, () =>
      socket.destroy(new Error('The server did not answer.')),
    );
    socket.on('connect', send).on('error', reject);
    socket.on('close', () => reject(new Error('The server closed a connection.')));
    socket.setEncoding('latin1').on('data', (chunk: string) => {
      received += chunk;
      if (!isWholeAnswer(received)) return;
      if (!received.startsWith(`HTTP/1.1 ${load.status}`))
        return socket.destroy(new Error(received));
      latencies.push(performance.now() - sentAt);
      received = '';
      send();
    });
  };

  await Promise.all(Array.from({ length: load.connections }, () => new Promise<void>(converse)));
  return { perSecond: (latencies.length * 1000) / (performance.now() - start), latencies };
}

function isWholeAnswer(text: string): boolean {
  const headEnd = text.indexOf('\r\n\r\n');
  const length = Number(/content-length: (\d+)/i.exec(text)?.[1] ?? 0);
  return headEnd >= 0 && text.length >= headEnd + 4 + length;
}
