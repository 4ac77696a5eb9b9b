import { randomBytes } from 'node:crypto';
import { CATALOGUE, DAILY_WINDOW_DAYS, RULE_IDS } from '@claude-turbo/model-params';
import {
  countEvent,
  newCounters,
  type Counters,
} from '../apps/client/src/state/counters/counters.ts';
import { DAY_MS } from '../apps/client/src/platform/days.ts';
import { buildReport } from '../apps/client/src/runtime/sync/report.ts';
import { createDatabase, query, startPostgres } from '../test/rig/postgres.ts';
import { startServer } from '../test/rig/server.ts';
import { figure } from './measure.ts';

const CLIENTS = 250;
const BUSY_HOURS = 4;
const RULES_IN_USE = RULE_IDS.slice(0, 8);

/** An hour of work: each rule in use fires five times, and the first is overridden once. */
function work(counters: Counters, time: number): void {
  for (const rule of RULES_IN_USE) {
    const [threshold = 0] = CATALOGUE[rule].levels;
    const fired = { rule, threshold, callId: 'toolu_bench' };
    for (let fire = 0; fire < 5; fire++) {
      countEvent(counters, { kind: 'invocation' }, time);
      countEvent(counters, { ...fired, kind: 'fire', noticeTokens: 0, savedTokens: 900 }, time);
    }
    if (rule === RULES_IN_USE[0]) {
      countEvent(counters, { ...fired, kind: 'override', returnedTokens: 900 }, time);
    }
  }
}

const now = Date.now();
const clients = Array.from({ length: CLIENTS }, () => {
  const counters = newCounters();
  for (let day = DAILY_WINDOW_DAYS - 1; day >= 0; day--) work(counters, now - day * DAY_MS);
  return { clientId: randomBytes(16).toString('hex'), counters };
});

/** Every client works for an hour and reports. Returns the size of a report. */
async function busyHour(url: string): Promise<number> {
  const sending = clients.map(async ({ clientId, counters }) => {
    work(counters, now);
    const body = JSON.stringify(buildReport(counters, { clientId, proxyRunning: true, now }));
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(`${url}/v1/telemetry`, { method: 'POST', headers, body });
    if (!response.ok) throw new Error(await response.text());
    return body.length;
  });
  return Math.max(...(await Promise.all(sending)));
}

const postgres = await startPostgres();
const DATABASE_URL = await createDatabase(postgres.url);
const server = await startServer({ DATABASE_URL });

async function bytesPerClient(table: string): Promise<number> {
  const [{ bytes }] = await query(DATABASE_URL, `SELECT pg_total_relation_size('${table}') bytes`);
  return Number(bytes) / CLIENTS;
}

try {
  const report = await busyHour(server.url);
  const first = await bytesPerClient('events');
  for (let hour = 0; hour < BUSY_HOURS; hour++) await busyHour(server.url);
  const later = ((await bytesPerClient('events')) - first) / BUSY_HOURS;
  await query(DATABASE_URL, 'VACUUM FULL client_streams');
  const params = await (await fetch(`${server.url}/v1/params`)).text();

  figure('a report', report, 'bytes');
  figure('the signed params', params.length, 'bytes');
  figure("the events of one client's busy hour, with indexes", later, 'bytes');
  figure("one client's marks and evidence", await bytesPerClient('client_streams'), 'bytes');
} finally {
  await server.stop();
  await postgres.stop();
}
