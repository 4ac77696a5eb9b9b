import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export interface Received {
  path: string | undefined;
  headers: IncomingHttpHeaders;
  body: string;
  version: number;
  answer: Answer;
}

type Answer = number | 'hang' | 'reset';

/** A webhook's receiver on loopback, which stops with the test. Set `answer` to make it fail. */
export async function startReceiver() {
  const received: Received[] = [];
  const versionsOf = (requests: Received[]) => requests.map((request) => request.version);
  const receiver = {
    url: '',
    answer: 204 as Answer,
    received,
    tried: () => versionsOf(received),
    accepted: () => versionsOf(received.filter((request) => request.answer === 204)),
  };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const { answer } = receiver;
    const { version } = JSON.parse(body).params;
    received.push({ path: request.url, headers: request.headers, body, version, answer });
    if (answer === 'reset') request.socket.destroy();
    // Real receivers repeat the path in their error pages.
    else if (answer !== 'hang') response.writeHead(answer, { location: '/moved' }).end(request.url);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  receiver.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return receiver;
}
