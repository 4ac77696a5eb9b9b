import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { exchange } from './exchange.ts';

const bytes = Buffer.from('{"a":1}');
const change = { splices: [{ start: 5, end: 6, text: '2' }], firstTime: true, rejected() {} };

test.each([
  ...[400, 403, 422].map((status) => [[status, 200], true]),
  [[403, 403], false],
  ...[401, 408, 429, 500, 529].map((status) => [[status], false]),
])('after the answers %j, the change is withdrawn: %s', async (statuses, isWithdrawn) => {
  const sent = [];
  const transport = async ({ body }) => {
    const status = statuses[sent.push(body.toString()) - 1];
    return { status, headers: {}, body: Readable.from([Buffer.from('{}')]) };
  };

  const { answer, withdrawn } = await exchange(
    transport,
    { headers: {}, body: bytes },
    { request: { bytes }, changes: [change] },
  );

  expect(sent).toEqual(['{"a":2}', '{"a":1}'].slice(0, statuses.length));
  expect(answer.status).toBe(statuses.at(-1));
  expect(withdrawn).toEqual(isWithdrawn ? [change] : []);
});
